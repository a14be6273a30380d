/** What the commands that take a scenario share. */
#pragma once

#include "harness/commands/command.h"
#include "harness/scenario/scenario.h"

#define SEED_FLAG_HELP "Replace the scenario's seed"
#define SET_FLAG_HELP "Replace a key, as in sensors.sonar.enabled=false; may repeat"

/** Loads the first operand, changed by any --seed, --trials and --set. Null on failure. */
scenario *scenario_from_arguments(const arguments *given, failure *why);
