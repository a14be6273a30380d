#include "helpers/check.h"
#include "subject.h"

#include <string.h>

static bool report_if_accepted(const subject *tested, const probe *call, pk_status status)
{
    const bool accepted = status != PK_INVALID_ARGUMENT && status != PK_SINGULAR;
    if (accepted) {
        print_error("%s, method %d, answers \"%s\" to %s\n", tested->name, call->method,
                    pk_status_text(status), call->fault);
    }
    return accepted;
}

static void check_creation(const subject *tested, int method)
{
    size_t accepted = 0;

    for (size_t fault = 1; tested->create; fault++) {
        probe call = {.method = method, .chosen_fault = fault};
        void *instance = NULL;
        const pk_status status = tested->create(&call, &instance);
        if (status == PK_OK) {
            tested->destroy(instance);
        }

        if (fault > call.offered_faults) {
            assert_int_equal(status, PK_OK);
            break;
        }
        accepted += report_if_accepted(tested, &call, status);
    }
    assert_int_equal(accepted, 0);
}

/** Tries every fault of the step, and returns the good call that follows them. */
static probe step_after_faults(const subject *tested, void *instance, probe call)
{
    size_t accepted = 0;

    for (call.chosen_fault = 1;; call.chosen_fault++) {
        call.offered_faults = 0;
        const pk_status status = tested->step(&call, instance);

        if (call.chosen_fault > call.offered_faults) {
            assert_int_equal(accepted, 0);
            assert_int_equal(status, PK_OK);
            return call;
        }
        accepted += report_if_accepted(tested, &call, status);
    }
}

static void check_steps(const subject *tested, int method)
{
    void *abused = NULL;
    void *twin = NULL;
    if (tested->create) {
        assert_int_equal(tested->create(&(probe){.method = method}, &abused), PK_OK);
        assert_int_equal(tested->create(&(probe){.method = method}, &twin), PK_OK);
    }

    for (int step = 0; tested->step && step < SUBJECT_STEPS; step++) {
        probe expected = {.method = method, .step = step};
        const probe actual = step_after_faults(tested, abused, expected);

        assert_int_equal(tested->step(&expected, twin), PK_OK);
        if (memcmp(actual.answer, expected.answer, ANSWER_BYTES) != 0) {
            fail_msg("%s, method %d: refused input changed step %d", tested->name, method, step);
        }
    }

    if (tested->create) {
        tested->destroy(abused);
        tested->destroy(twin);
    }
}

static void creation_refuses_each_bad_number(void **state)
{
    (void)state;
    for_each_method(check_creation);
}

static void steps_refuse_each_bad_number_and_keep_their_state(void **state)
{
    (void)state;
    for_each_method(check_steps);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(creation_refuses_each_bad_number),
        cmocka_unit_test(steps_refuse_each_bad_number_and_keep_their_state),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
