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
        bool used = false;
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
            bw_set_real(builder->kernel, stored, (size_t)o * (size_t)step.ins + (size_t)i,
                        coefficients[o][kept[i]]);
        builder->written[step.out[o] = out[o]] = WHOLE;
    }
    step.coefficients = stored;
    append(builder, &step);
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
} route;

typedef struct {
    int count;
    route route[2 * BW_MAX_TERMS];
} routes;

static void add_route(routes *list, int in, int out, int axis, double factor) {
    list->route[list->count++] = (route){in, out, axis, factor};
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

/* `kind` is an unsigned one. */
static void apply_routes(bw_builder *builder, bw_operator_kind kind, const routes *all) {
    const bw_family *family = builder->family;
    const int directions = kind == BW_DERIVATIVE ? family->system.medium.motion.dimension
                                                 : family->operators->face_directions;
    routes left[BW_MAX_FACES] = {0};
    for (int d = 0; d < directions; d++)
        for (int k = 0; k < all->count; k++)
            if (family->form != BW_BOX || all->route[k].axis == d || all->route[k].axis == BW_NONE)
                left[d].route[left[d].count++] = all->route[k];
    /* Taking the directions in turn reuses each array while it is in the first cache. */
    for (int round = 0; round < all->count; round++)
        for (int d = 0; d < directions; d++)
            if (left[d].count)
                apply_first_group(builder, kind, d, &left[d]);
}

void bw_add_force(bw_builder *builder, int stresses, int forces) {
    const bw_system *system = &builder->family->system;
    routes list = {0};
    for (const bw_term *term = system->terms; term < system->terms + system->term_count; term++)
        add_route(&list, stresses + term->stress, forces + term->velocity, term->axis, 1);
    apply_routes(builder, BW_DERIVATIVE, &list);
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

void bw_add_strain(bw_builder *builder, int velocities, int strains) {
    int targets[BW_STRAINS];
    double factors[BW_STRAINS];
    for (int k = 0; k < BW_STRAINS; k++) {
        targets[k] = strains + k;
        factors[k] = 1;
    }
    route_strain(builder, velocities, targets, factors);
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
static routes face_routes(const bw_family *family, int velocities, int stresses, int faces,
                          bool lift) {
    const bw_system *system = &family->system;
    const bw_record_layout record = family->frame.record;
    routes list = {0};
    for (const bw_term *term = system->terms; term < system->terms + system->term_count; term++) {
        const bool fluid = system->strain_of[term->stress] == BW_FLUID_STRAIN;
        const int a = faces + (fluid ? record.components : term->velocity),
                  t = a + record.width / 2;
        const int velocity = velocities + term->velocity, stress = stresses + term->stress;
        if (term->axis == 0 && lift)
            add_route(&list, fluid ? a : t, fluid ? stress : velocity, BW_NONE, 1);
        else if (term->axis == 0)
            add_route(&list, fluid ? stress : velocity, fluid ? t : a, BW_NONE, 1);
        if (lift)
            add_route(&list, fluid ? t : a, fluid ? velocity : stress, term->axis, 1);
        else
            add_route(&list, fluid ? velocity : stress, fluid ? a : t, term->axis, 1);
    }
    return list;
}

void bw_send_traces(bw_builder *builder, int velocities, int stresses) {
    bw_instruction step = {.kind = BW_SEND, .ins = builder->family->frame.record.width};
    const int faces = bw_new_arrays(builder, step.ins);
    const routes list = face_routes(builder->family, velocities, stresses, faces, false);
    apply_routes(builder, BW_TRACE, &list);
    for (int i = 0; i < step.ins; i++)
        step.in[i] = builder->written[faces + i] ? faces + i : BW_NONE;
    append(builder, &step);
}

void bw_receive_fluxes(bw_builder *builder, int rates) {
    const bw_family *family = builder->family;
    bw_instruction step = {.kind = BW_FLUX, .outs = family->frame.record.width};
    const int faces = bw_new_arrays(builder, step.outs);
    bw_clear_arrays(builder, rates, bw_variables(&family->system));
    for (int i = 0; i < step.outs; i++)
        builder->written[step.out[i] = faces + i] = WHOLE;
    append(builder, &step);
    const routes list = face_routes(family, rates, rates + family->system.velocities, faces, true);
    apply_routes(builder, BW_LIFT, &list);
    for (int k = 0; k < bw_variables(&family->system) && family->form == BW_CURVED; k++)
        if (builder->written[rates + k])
            append(builder, &(bw_instruction){.kind = BW_SCALE,
                                              .out = {rates + k},
                                              .geometry = {bw_jacobian_entry(family)}});
}

/* For variables whose rate is `gain` times their forces or strains, less `loss` times themselves.
 */
static void update_block(bw_builder *builder, bw_update update, int count, const int *variables,
                         double gain[][BW_STRAINS], double loss[][BW_STRAINS]) {
    const bool staged = update.increments != BW_NONE;
    int in[3 * BW_STRAINS], out[2 * BW_STRAINS];
    double rows[2 * BW_STRAINS][BW_MAX_OPERANDS] = {{0}};
    for (int i = 0; i < count && i < BW_STRAINS; i++) {
        out[i] = in[i] = variables[i];
        in[count + i] = update.rates + variables[i];
        out[count + i] = in[2 * count + i] = update.increments + variables[i];
        double *increment = rows[count + i];
        for (int j = 0; j < count; j++) {
            increment[j] = update.drag && loss ? -update.step * loss[i][j] : 0;
            increment[count + j] = update.step * gain[i][j];
        }
        if (staged)
            increment[2 * count + i] = update.keep;
        for (int j = 0; j < BW_MAX_OPERANDS; j++)
            rows[i][j] = (i == j) + (staged ? update.advance : 1) * increment[j];
    }
    bw_mix_arrays(builder, (2 + staged) * count, in, (1 + staged) * count, out, rows);
}

void bw_update_velocities(bw_builder *builder, bw_update update) {
    const bw_system *system = &builder->family->system;
    double gain[2][BW_STRAINS], loss[2][BW_STRAINS];
    for (int k = 0; k < 4; k++) {
        gain[k / 2][k % 2] = system->inverse_mass[k / 2][k % 2];
        loss[k / 2][k % 2] = system->relaxation * system->relaxing[k / 2][k % 2];
    }
    for (int c = 0; c < system->components; c++)
        update_block(builder, update, system->groups, (int[]){c, system->components + c}, gain,
                     loss);
}

void bw_update_stresses(bw_builder *builder, bw_update update) {
    const bw_system *system = &builder->family->system;
    for (int k = 0; k < system->stresses; k++) {
        int members[BW_STRAINS], variables[BW_STRAINS];
        double gain[BW_STRAINS][BW_STRAINS];
        const int count = coupled_stresses(system, k, members);
        for (int i = 0; i < count; i++) {
            variables[i] = system->velocities + members[i];
            for (int j = 0; j < count; j++)
                gain[i][j] = system->stiffness[members[i]][members[j]];
        }
        if (count)
            update_block(builder, update, count, variables, gain, NULL);
    }
}
