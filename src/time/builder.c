#include "time/builder.h"

#include "base/memory.h"

#include <string.h>

enum { WHOLE = 0xff };

bw_builder bw_start_program(bw_context *context, const bw_time_kernel *kernel,
                            const bw_family *family, bw_program *program) {
    bw_builder builder = {context, kernel, family, program, {0}};
    *program = (bw_program){0};
    memset(builder.written, WHOLE, (size_t)family->frame.stored);
    return builder;
}

int bw_new_arrays(bw_builder *builder, int count) {
    builder->program->scratch_slots += count;
    return builder->family->frame.stored + builder->program->scratch_slots - count;
}

void bw_clear_arrays(bw_builder *builder, int first, int count) {
    memset(builder->written + first, 0, (size_t)count);
}

static void append(bw_builder *builder, const bw_instruction *step) {
    bw_program *program = builder->program;
    bw_instruction *grown =
        bw_grow(builder->context, program->instructions, (size_t)program->count, sizeof *step);
    if (!grown)
        return;
    program->instructions = grown;
    grown[program->count++] = *step;
}

void bw_mix_arrays(bw_builder *builder, int ins, const int *in, int outs, const int *out,
                   double coefficients[][BW_MAX_OPERANDS]) {
    bw_instruction step = {.kind = BW_MIX, .outs = outs};
    int kept[BW_MAX_OPERANDS];
    for (int i = 0; i < ins; i++) {
        bool used = builder->family->varied;
        for (int o = 0; o < outs; o++)
            used |= coefficients[o][i] != 0;
        if (used && in[i] != BW_NONE && builder->written[in[i]]) {
            kept[step.ins] = i;
            step.in[step.ins++] = in[i];
        }
    }
    void *stored =
        bw_allocate(builder->context, (size_t)outs * (size_t)step.ins, builder->kernel->real_size);
    for (int o = 0; o < outs && stored; o++) {
        for (int i = 0; i < step.ins; i++)
            bw_set_real(builder->kernel, stored, (size_t)i * (size_t)outs + (size_t)o,
                        coefficients[o][kept[i]]);
        builder->written[step.out[o] = out[o]] = WHOLE;
    }
    step.coefficients = stored;
    append(builder, &step);
}

static int place_among(int *arrays, int *count, int array) {
    int k = 0;
    while (k < *count && arrays[k] != array)
        k++;
    *count += k == *count;
    arrays[k] = array;
    return k;
}

void bw_add_share(bw_mixture *mixture, int out, int in, double share) {
    const int row = place_among(mixture->out, &mixture->outs, out);
    if (in != BW_NONE)
        mixture->coefficients[row][place_among(mixture->in, &mixture->ins, in)] += share;
}

void bw_mix_shares(bw_builder *builder, bw_mixture *mixture) {
    if (mixture->outs)
        bw_mix_arrays(builder, mixture->ins, mixture->in, mixture->outs, mixture->out,
                      mixture->coefficients);
}

void bw_add_arrays(bw_builder *builder, int count, int target, int first, double factor,
                   int second) {
    for (int k = 0; k < count; k++)
        bw_mix_arrays(builder, 2, (int[]){first + k, second + k}, 1, (int[]){target + k},
                      (double[][BW_MAX_OPERANDS]){{1, factor}});
}

void bw_inject_source(bw_builder *builder, int array, int variable, bool slope,
                      const double *weights, int terms) {
    bw_instruction step = {.kind = BW_INJECT, .out = {array}, .variable = variable, .slope = slope};
    memcpy(step.weights, weights, (size_t)terms * sizeof *weights);
    if (builder->family->near_source)
        append(builder, &step);
}

/* out += factor (operator in), times component `axis` of the direction's gradient or normal. */
typedef struct {
    int in, out, axis;
    double factor;
    int only; /* the one direction of a box that it takes, or BW_NONE */
} route;

typedef struct {
    int count;
    route route[2 * BW_MAX_TERMS];
} routes;

static void add_route(routes *list, int in, int out, int axis, double factor) {
    list->route[list->count++] = (route){in, out, axis, factor, axis};
}

static bool goes_with(route a, route b, bool by_output) {
    return a.axis != BW_NONE && b.axis != BW_NONE && (by_output ? a.out == b.out : a.in == b.in);
}

/* One application serves the routes that share an input, or those that share an output. Geometry
 * that varies must be applied where it is known: at the nodes after a derivative, and on the faces.
 */
static bool groups_by_output(const bw_family *family, bw_operator_kind kind, const routes *left) {
    int balance = 0;
    for (int k = 0; k < left->count; k++)
        balance += goes_with(left->route[0], left->route[k], true) -
                   goes_with(left->route[0], left->route[k], false);
    return family->form == BW_CURVED ? kind == BW_LIFT : balance > 0;
}

static void apply_first_group(bw_builder *builder, bw_operator_kind kind, int direction,
                              routes *left) {
    const bw_family *family = builder->family;
    const route first = left->route[0];
    const bool by_output = groups_by_output(family, kind, left), directed = first.axis != BW_NONE;
    const bool unit_normal = family->form == BW_BOX && kind != BW_DERIVATIVE;
    const int bit = kind == BW_TRACE ? 1 << direction : WHOLE;
    bw_instruction step = {
        .kind = BW_APPLY,
        .op = &family->operators->operators[kind + (directed && kind != BW_DERIVATIVE)][direction],
        .weights_inputs = by_output,
        .varying = directed && family->form == BW_CURVED};
    int count = 0, kept = 0;
    for (int k = 0; k < left->count; k++) {
        const route r = left->route[k];
        if (k && !goes_with(first, r, by_output)) {
            left->route[kept++] = r;
            continue;
        }
        step.in[count] = r.in;
        step.out[count] = r.out;
        step.factor[count] = r.factor;
        step.adds[count] = builder->written[r.out] & bit;
        builder->written[r.out] |= bit;
        step.geometry[count++] = !directed || unit_normal ? BW_NONE
                                 : kind == BW_DERIVATIVE
                                     ? bw_gradient_entry(family, direction, r.axis)
                                     : bw_normal_entry(family, direction, r.axis);
    }
    left->count = kept;
    step.ins = by_output ? count : 1;
    step.outs = by_output ? 1 : count;
    append(builder, &step);
}

/* On a simplex the signed operators equal the others. */
static void pair_with_next_group(bw_builder *builder, bw_operator_kind kind, int direction,
                                 routes *left) {
    bw_program *program = builder->program;
    apply_first_group(builder, kind, direction, left);
    if (builder->context->status == BW_OK)
        program->instructions[program->count - 2].paired = true;
}

/* `kind` is an unsigned one. */
static void apply_routes(bw_builder *builder, bw_operator_kind kind, const routes *all) {
    const bw_family *family = builder->family;
    const int directions = kind == BW_DERIVATIVE ? family->system.medium.motion.dimension
                                                 : family->operators->face_directions;
    routes left[BW_MAX_FACES] = {0};
    for (int d = 0; d < directions; d++)
        for (int k = 0; k < all->count; k++)
            if (family->form != BW_BOX || all->route[k].only == d || all->route[k].only == BW_NONE)
                left[d].route[left[d].count++] = all->route[k];
    /* Taking the directions in turn reuses each array while it is in the first cache. */
    for (int round = 0; round < all->count; round++)
        for (int d = 0; d < directions; d++) {
            if (!left[d].count)
                continue;
            apply_first_group(builder, kind, d, &left[d]);
            if (left[d].count && family->operators->operators[kind][d].blocks)
                pair_with_next_group(builder, kind, d, &left[d]);
        }
}

void bw_add_derivatives(bw_builder *builder, const int *from, const int *to) {
    const bw_system *system = &builder->family->system;
    routes list = {0};
    for (int t = 0; t < system->term_count; t++)
        add_route(&list, from[t], to[t], system->terms[t].axis, 1);
    apply_routes(builder, BW_DERIVATIVE, &list);
}

/* The arrays of each term's velocity and stress. */
static void spread_over_terms(const bw_system *system, int velocities, int stresses,
                              int arrays[2][BW_MAX_TERMS]) {
    for (int t = 0; t < system->term_count; t++) {
        arrays[BW_VELOCITIES][t] = velocities + system->terms[t].velocity;
        arrays[BW_STRESSES][t] = stresses + system->terms[t].stress;
    }
}

void bw_add_force(bw_builder *builder, int stresses, int forces) {
    int arrays[2][BW_MAX_TERMS];
    spread_over_terms(&builder->family->system, forces, stresses, arrays);
    bw_add_derivatives(builder, arrays[BW_STRESSES], arrays[BW_VELOCITIES]);
}

/* Strain k, times factors[k], adds to the array targets[k]. */
static void route_strain(bw_builder *builder, int velocities, const int *targets,
                         const double *factors) {
    const bw_system *system = &builder->family->system;
    routes list = {0};
    for (const bw_term *term = system->terms; term < system->terms + system->term_count; term++)
        add_route(&list, velocities + term->velocity, targets[term->stress], term->axis,
                  factors[term->stress]);
    apply_routes(builder, BW_DERIVATIVE, &list);
}

/* Lists the stresses that the stiffness couples to the given one. Returns 0 unless that is the
 * first of them. */
static int coupled_stresses(const bw_system *system, int first, int *members) {
    bool in[BW_STRAINS] = {false};
    in[first] = true;
    for (int pass = 0; pass < system->stresses; pass++)
        for (int k = 0; k < system->stresses * system->stresses; k++)
            in[k / system->stresses] |=
                in[k % system->stresses] &&
                system->stiffness[k / system->stresses][k % system->stresses] != 0;
    int count = 0;
    for (int k = 0; k < system->stresses; k++)
        if (in[k])
            members[count++] = k;
    return count && members[0] == first ? count : 0;
}

void bw_set_stress(bw_builder *builder, int velocities, bw_stress_terms terms, int stresses) {
    const bw_system *system = &builder->family->system;
    int members[BW_STRAINS], targets[BW_STRAINS];
    double factors[BW_STRAINS];
    const int work = terms.base == stresses ? terms.work : stresses;
    bw_clear_arrays(builder, work, system->stresses);
    /* A stress that no other is coupled to takes its strain directly. */
    for (int k = 0; k < system->stresses; k++) {
        const bool alone = coupled_stresses(system, k, members) == 1;
        const int base = alone && terms.base != BW_NONE ? terms.base + k : BW_NONE;
        factors[k] = alone ? terms.factor * system->stiffness[k][k] : 1;
        targets[k] = (alone ? stresses : work) + k;
        if (terms.strains != BW_NONE || (base != BW_NONE && base != targets[k]))
            bw_mix_arrays(builder, 2,
                          (int[]){base, terms.strains == BW_NONE ? BW_NONE : terms.strains + k}, 1,
                          &targets[k], (double[][BW_MAX_OPERANDS]){{1, terms.share * factors[k]}});
    }
    route_strain(builder, velocities, targets, factors);
    for (int k = 0; k < system->stresses; k++) {
        const int count = coupled_stresses(system, k, members);
        int in[2 * BW_STRAINS], out[BW_STRAINS];
        double rows[BW_STRAINS][BW_MAX_OPERANDS] = {{0}};
        for (int i = 0; i < count; i++) {
            in[i] = work + members[i];
            in[count + i] = terms.base == BW_NONE ? BW_NONE : terms.base + members[i];
            out[i] = stresses + members[i];
            rows[i][count + i] = 1;
            for (int j = 0; j < count; j++)
                rows[i][j] = terms.factor * system->stiffness[members[i]][members[j]];
        }
        if (count > 1)
            bw_mix_arrays(builder, 2 * count, in, count, out, rows);
    }
}

/* A solid's velocity and a fluid's pressure go to the faces as they are; its stress and the fluid's
 * velocity go along the normal. The lift is the transpose. */
static routes face_routes(const bw_family *family, const int *velocities, const int *stresses,
                          int faces, bool lift) {
    const bw_system *system = &family->system;
    const bw_record_layout record = family->frame.record;
    routes list = {0};
    for (int k = 0; k < system->term_count; k++) {
        const bw_term *term = &system->terms[k];
        const bool fluid = system->strain_of[term->stress] == BW_FLUID_STRAIN;
        const int a = faces + (fluid ? record.components : term->velocity),
                  t = a + record.width / 2;
        const int whole = (fluid ? stresses : velocities)[k],
                  directed = (fluid ? velocities : stresses)[k];
        if (lift && family->lifts_by_axis)
            list.route[list.count++] = (route){fluid ? a : t, whole, BW_NONE, 1, term->axis};
        else if (term->axis == 0 && lift)
            add_route(&list, fluid ? a : t, whole, BW_NONE, 1);
        else if (term->axis == 0)
            add_route(&list, whole, fluid ? t : a, BW_NONE, 1);
        if (lift)
            add_route(&list, fluid ? t : a, directed, term->axis, 1);
        else
            add_route(&list, directed, fluid ? a : t, term->axis, 1);
    }
    return list;
}

void bw_send_terms(bw_builder *builder, const int *velocities, const int *stresses) {
    bw_instruction step = {.kind = BW_SEND, .ins = builder->family->frame.record.width};
    const int faces = bw_new_arrays(builder, step.ins);
    const routes list = face_routes(builder->family, velocities, stresses, faces, false);
    apply_routes(builder, BW_TRACE, &list);
    for (int i = 0; i < step.ins; i++)
        step.in[i] = builder->written[faces + i] ? faces + i : BW_NONE;
    append(builder, &step);
}

void bw_send_traces(bw_builder *builder, int velocities, int stresses) {
    int arrays[2][BW_MAX_TERMS];
    spread_over_terms(&builder->family->system, velocities, stresses, arrays);
    bw_send_terms(builder, arrays[BW_VELOCITIES], arrays[BW_STRESSES]);
}

void bw_receive_fluxes(bw_builder *builder, int rates, bw_memory_update update) {
    const bw_family *family = builder->family;
    const int channels = bw_first_channel(family, 2);
    bw_instruction step = {.kind = BW_FLUX, .outs = family->frame.record.width, .update = update};
    const int faces = bw_new_arrays(builder, step.outs);
    int arrays[2][BW_MAX_TERMS];
    bw_clear_arrays(builder, rates, channels);
    for (int i = 0; i < step.outs; i++)
        builder->written[step.out[i] = faces + i] = WHOLE;
    append(builder, &step);
    for (int half = 0; half < 2; half++)
        for (int t = 0; t < family->system.term_count; t++)
            arrays[half][t] =
                rates + bw_first_channel(family, half) + family->paths[half].channel_of[t];
    const routes list =
        face_routes(family, arrays[BW_VELOCITIES], arrays[BW_STRESSES], faces, true);
    apply_routes(builder, BW_LIFT, &list);
    for (int k = 0; k < channels && family->form == BW_CURVED; k++)
        if (builder->written[rates + k])
            append(builder, &(bw_instruction){.kind = BW_SCALE,
                                              .out = {rates + k},
                                              .geometry = {bw_jacobian_entry(family)}});
}

void bw_strike_leanly(bw_builder *builder, int rates, double step) {
    const bw_system *system = &builder->family->system;
    const int n = system->components, first = system->velocities;
    for (int c = 0; c < n; c++) {
        bw_mixture mixture = {0};
        for (int i = 0; i < system->groups; i++) {
            bw_add_share(&mixture, i * n + c, i * n + c, 1);
            for (int j = 0; j < system->groups; j++)
                bw_add_share(&mixture, i * n + c, rates + j * n + c,
                             step * system->inverse_mass[i][j]);
        }
        bw_mix_shares(builder, &mixture);
    }
    for (int k = 0; k < system->stresses; k++) {
        int members[BW_STRAINS];
        const int count = coupled_stresses(system, k, members);
        bw_mixture mixture = {0};
        for (int i = 0; i < count; i++) {
            bw_add_share(&mixture, first + members[i], first + members[i], 1);
            for (int j = 0; j < count; j++)
                bw_add_share(&mixture, first + members[i], rates + first + members[j],
                             step * system->stiffness[members[i]][members[j]]);
        }
        bw_mix_shares(builder, &mixture);
    }
}
