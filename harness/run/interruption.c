#include "harness/run/interruption.h"

#include "support/memory.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <unistd.h>

static const int SIGNALS[] = {SIGINT, SIGTERM};
static const char EXPLANATION[] =
    "\nInterrupted. The finished trials are kept; run the same command to resume.\n";

static struct sigaction earlier_actions[COUNT_OF(SIGNALS)];
static bool installed;
static atomic_bool deferring;
static atomic_int deferred_signal;

static void end_by(int number)
{
    signal(number, SIG_DFL);
    raise(number);
}

static void handle(int number)
{
    if (deferring) {
        deferred_signal = number;
        return;
    }
    const ssize_t written = write(STDERR_FILENO, EXPLANATION, sizeof EXPLANATION - 1);
    (void)written;
    end_by(number);
}

void interruption_explain(void)
{
    const struct sigaction action = {.sa_handler = handle, .sa_flags = SA_RESTART};
    for (size_t i = 0; !installed && i < COUNT_OF(SIGNALS); i++) {
        sigaction(SIGNALS[i], &action, &earlier_actions[i]);
    }
    installed = true;
}

void interruption_defer(void)
{
    deferring = true;
    interruption_explain();
}

void interruption_restore(void)
{
    for (size_t i = 0; installed && i < COUNT_OF(SIGNALS); i++) {
        sigaction(SIGNALS[i], &earlier_actions[i], NULL);
    }
    installed = false;
    deferring = false;

    if (deferred_signal != 0) {
        end_by(deferred_signal);
    }
}
