#include "base/context.h"

#include <stdarg.h>

void bw_record_failure(bw_context *context, bw_status status, const char *format, ...) {
    if (context->status != BW_OK)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(context->message, sizeof context->message, format, arguments);
    va_end(arguments);
    context->status = status;
}

void bw_forget_failure(bw_context *context) {
    context->status = BW_OK;
    context->shared = context->lonely = false;
    context->message[0] = 0;
}

static void print_line(FILE *stream, const char *prefix, const char *format, va_list arguments) {
    char line[BW_MESSAGE_SIZE];
    vsnprintf(line, sizeof line, format, arguments);
    fprintf(stream, "%s%s\n", prefix, line);
    fflush(stream);
}

void bw_say(const bw_context *context, const char *format, ...) {
    if (!context->log)
        return;
    va_list arguments;
    va_start(arguments, format);
    print_line(context->log, "", format, arguments);
    va_end(arguments);
}

void bw_warn(const bw_context *context, const char *format, ...) {
    if (!context->log)
        return;
    va_list arguments;
    va_start(arguments, format);
    print_line(stderr, "warning: ", format, arguments);
    va_end(arguments);
}
