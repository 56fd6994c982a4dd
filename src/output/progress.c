#include "output/progress.h"

#include "base/system.h"
#include "base/words.h"

#include <stdarg.h>

bw_progress bw_progress_start(const bw_context *context, double fraction) {
    const double now = bw_seconds();
    return (bw_progress){context, now, now, fraction, fraction};
}

bool bw_progress_is_overdue(const bw_progress *progress) {
    return bw_seconds() - progress->printed >= 60;
}

void bw_progress_report(bw_progress *progress, double fraction, const char *format, ...) {
    const double now = bw_seconds(), silence = now - progress->printed;
    const bool advanced = fraction >= progress->printed_fraction + 0.05 && silence >= 1;
    if (fraction < 1 && !advanced && !bw_progress_is_overdue(progress))
        return;
    progress->printed = now;
    progress->printed_fraction = fraction;
    bw_phrase line;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line.text, sizeof line.text, format, arguments);
    va_end(arguments);
    const double elapsed = now - progress->started;
    bw_append(&line, "; %s so far", bw_phrase_duration(elapsed).text);
    if (fraction > progress->first_fraction && fraction < 1)
        bw_append(
            &line, ", about %s left",
            bw_phrase_duration(elapsed * (1 - fraction) / (fraction - progress->first_fraction))
                .text);
    bw_say(progress->context, "%3.0f%%  %s", 100 * fraction, line.text);
}
