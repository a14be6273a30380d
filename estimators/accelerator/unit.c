#include "accelerator/unit.h"

#include <stddef.h>

enum {
    FIRST_MULTIPLIER = 0,
    FIRST_ADDER = PK_ACCELERATOR_PATHS,
    FIRST_DIVIDER = 2 * PK_ACCELERATOR_PATHS,
    MOST_CYCLES = 1000
};

/* The paper's O1 to O8. */
typedef struct {
    float cross[3 * 2];
    float projected[2 * 2];
    float spread[2 * 2];
    float inverse[2 * 2];
    float innovation[2];
    float shift[3];
    float gain_jacobian[3 * 3];
    float reduction[3 * 3];
} intermediate_bank;

/* Its result reaches the destination only at the end of its last cycle. */
typedef struct {
    size_t unit;
    unsigned cycles_left;
    float result;
    float *destination;
} operation;

typedef struct {
    const pk_accelerator_config *config;
    pk_input_bank input;
    intermediate_bank between;
    pk_output_bank output;

    /* The two registers of each data path. */
    float sum[PK_ACCELERATOR_PATHS];
    float product[PK_ACCELERATOR_PATHS];

    operation running[PK_ACCELERATOR_UNITS];
    size_t running_count;
    pk_accelerator_signals signals;
} machine;

/* How the data paths address a matrix in a bank. */
typedef struct {
    const float *entries;
    size_t row_stride, column_stride;
} operand;

pk_accelerator_config pk_accelerator_defaults(void)
{
    // The shortest latencies of Altera's single-precision ALTFP_MULT, ALTFP_ADD_SUB and ALTFP_DIV;
    // and for a word, ten instructions of a Nios II/e at six cycles each.
    return (pk_accelerator_config){
        .multiply_cycles = 5, .add_cycles = 7, .divide_cycles = 6, .host_cycles_per_word = 60};
}

static bool is_latency(unsigned cycles)
{
    return cycles >= 1 && cycles <= MOST_CYCLES;
}

bool pk_accelerator_config_is_valid(const pk_accelerator_config *config)
{
    return is_latency(config->multiply_cycles) && is_latency(config->add_cycles) &&
           is_latency(config->divide_cycles) && is_latency(config->host_cycles_per_word);
}

static void pass_time(machine *self, unsigned cycles)
{
    self->signals.cycles = cycles;
    if (self->config->probe != NULL) {
        self->config->probe(self->config->probe_context, &self->signals);
    }
    self->signals.start += cycles;
}

static void issue(machine *self, size_t unit, float result, float *destination)
{
    const unsigned latency = unit >= FIRST_DIVIDER ? self->config->divide_cycles
                             : unit >= FIRST_ADDER ? self->config->add_cycles
                                                   : self->config->multiply_cycles;
    operation *started = &self->running[self->running_count++];
    *started = (operation){.unit = unit, .cycles_left = latency, .result = result};
    started->destination = destination;
    self->signals.operations[unit]++;
}

/* The controller stays in a state, clocking the units, until all have delivered. */
static void hold_state(machine *self, pk_accelerator_state state)
{
    self->signals.state = state;
    while (self->running_count > 0) {
        pass_time(self, 1);

        for (size_t i = self->running_count; i-- > 0;) {
            operation *current = &self->running[i];
            if (--current->cycles_left == 0) {
                *current->destination = current->result;
                self->signals.outputs[current->unit] = current->result;
                self->signals.operations[current->unit]--;
                *current = self->running[--self->running_count];
            }
        }
    }
}

static operand by_rows(const float *entries, size_t columns)
{
    return (operand){entries, columns, 1};
}

static void add_registers(machine *self, size_t paths, float *destination)
{
    for (size_t path = 0; path < paths; path++) {
        issue(self, FIRST_ADDER + path, self->sum[path] + self->product[path], &destination[path]);
    }
}

/* One data path for each entry of the result, which has two or three terms. */
static void multiply_step(machine *self, operand left, operand right, size_t rows, size_t terms,
                          size_t columns, float *result)
{
    static const pk_accelerator_state states[] = {PK_ACCELERATOR_MULT1, PK_ACCELERATOR_MULT2,
                                                  PK_ACCELERATOR_MULTADD};
    const size_t paths = rows * columns;
    self->signals.step++;

    for (size_t term = 0; term < terms; term++) {
        float *registers = term == 0 ? self->sum : self->product;
        for (size_t path = 0; path < paths; path++) {
            const float a =
                left.entries[path / columns * left.row_stride + term * left.column_stride];
            const float b =
                right.entries[term * right.row_stride + path % columns * right.column_stride];
            issue(self, FIRST_MULTIPLIER + path, a * b, &registers[path]);
        }
        if (states[term] == PK_ACCELERATOR_MULTADD) {
            add_registers(self, paths, self->sum);
        }
        hold_state(self, states[term]);
    }

    add_registers(self, paths, result);
    hold_state(self, PK_ACCELERATOR_ADD);
}

/* A change of sign flips one bit, and needs no unit. */
static void add_step(machine *self, const float *left, float sign, const float *right, size_t paths,
                     float *result)
{
    self->signals.step++;
    for (size_t path = 0; path < paths; path++) {
        issue(self, FIRST_ADDER + path, left[path] + sign * right[path], &result[path]);
    }
    hold_state(self, PK_ACCELERATOR_ADD);
}

/* The first data path finds the determinant; then the first four divide the adjugate by it. */
static void invert_step(machine *self, const float *matrix, float *inverse)
{
    const float diagonal[] = {matrix[0], -matrix[1]};
    const float opposite[] = {matrix[3], matrix[2]};
    multiply_step(self, by_rows(diagonal, 2), by_rows(opposite, 1), 1, 2, 1, self->sum);

    const float adjugate[] = {matrix[3], -matrix[1], -matrix[2], matrix[0]};
    for (size_t path = 0; path < PK_ACCELERATOR_DIVIDERS; path++) {
        issue(self, FIRST_DIVIDER + path, adjugate[path] / self->sum[0], &inverse[path]);
    }
    hold_state(self, PK_ACCELERATOR_DIV1);
}

/* The paper's equations 3 to 13. */
static void run_steps(machine *self)
{
    const pk_input_bank *input = &self->input;
    intermediate_bank *between = &self->between;
    pk_output_bank *output = &self->output;
    const operand covariance = by_rows(input->covariance, 3);
    const operand jacobian = by_rows(input->jacobian, 3);
    const operand jacobian_transposed = {input->jacobian, 1, 3};
    const operand cross = by_rows(between->cross, 2);
    const operand gain = by_rows(output->gain, 2);

    multiply_step(self, covariance, jacobian_transposed, 3, 3, 2, between->cross);
    multiply_step(self, jacobian, cross, 2, 3, 2, between->projected);
    add_step(self, between->projected, 1, input->noise, 4, between->spread);
    invert_step(self, between->spread, between->inverse);
    multiply_step(self, cross, by_rows(between->inverse, 2), 3, 2, 2, output->gain);

    add_step(self, input->measured, -1, input->predicted, 2, between->innovation);
    multiply_step(self, gain, by_rows(between->innovation, 1), 3, 2, 1, between->shift);
    add_step(self, input->state, 1, between->shift, 3, output->state);

    multiply_step(self, gain, jacobian, 3, 2, 3, between->gain_jacobian);
    multiply_step(self, by_rows(between->gain_jacobian, 3), covariance, 3, 3, 3,
                  between->reduction);
    add_step(self, input->covariance, -1, between->reduction, 9, output->covariance);
}

static void send_word(machine *self, float word)
{
    self->signals.state = PK_ACCELERATOR_WAITING;
    self->signals.step = 0;
    self->signals.bus = word;
    pass_time(self, self->config->host_cycles_per_word);
}

static void transfer(machine *self, float *to, const float *from, size_t words)
{
    for (size_t i = 0; i < words; i++) {
        send_word(self, from[i]);
        to[i] = from[i];
    }
}

pk_output_bank pk_accelerator_run(const pk_accelerator_config *config, const pk_input_bank *inputs)
{
    const float flag = 1; // The start command, and the answer that the unit has finished.
    machine self = {.config = config};

    transfer(&self, self.input.covariance, inputs->covariance, 9);
    transfer(&self, self.input.jacobian, inputs->jacobian, 6);
    transfer(&self, self.input.noise, inputs->noise, 4);
    transfer(&self, self.input.measured, inputs->measured, 2);
    transfer(&self, self.input.predicted, inputs->predicted, 2);
    transfer(&self, self.input.state, inputs->state, 3);
    send_word(&self, flag);

    run_steps(&self);

    pk_output_bank outputs;
    send_word(&self, flag);
    transfer(&self, outputs.gain, self.output.gain, 6);
    transfer(&self, outputs.state, self.output.state, 3);
    transfer(&self, outputs.covariance, self.output.covariance, 9);
    return outputs;
}
