/* The backward fixpoint of support/backward.rs in libmona, on the files that `fixpoint export` wrote to the
 * current folder. Prints the result's states and the seconds that the fixpoint took. */

#include <mona/dfa.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { TRACKS = 1 << 16 };

typedef struct {
  DFA *relation;
  int count;
  int *changed;
} Rule;

static int read_number(FILE *file) {
  int number;
  if (!file || fscanf(file, "%d", &number) != 1) exit(2);
  return number;
}

static DFA *minimal(DFA *owned) {
  DFA *result = dfaMinimize(owned);
  dfaFree(owned);
  return result;
}

static DFA *load(char *path) {
  DFA *automaton = dfaImport(path, NULL, NULL);
  if (!automaton) exit(2);
  return minimal(automaton);
}

static DFA *combine(DFA *owned, DFA *kept, dfaProductType mode) {
  DFA *product = dfaProduct(owned, kept, mode);
  dfaFree(owned);
  return minimal(product);
}

static int accepts_all(DFA *automaton) {
  for (int state = 0; state < automaton->ns; state++)
    if (automaton->f[state] != 1) return 0;
  return 1;
}

static int is_subset(DFA *a, DFA *b) {
  DFA *implication = dfaProduct(a, b, dfaIMPL);
  int holds = accepts_all(implication);
  dfaFree(implication);
  return holds;
}

/* `tracks` is the identity before and after. */
static DFA *pre_image(DFA *set, const Rule *rule, int *tracks) {
  DFA *result = dfaCopy(set);
  for (int at = 0; at < rule->count; at++) tracks[rule->changed[at]]++;
  dfaReplaceIndices(result, tracks);
  for (int at = 0; at < rule->count; at++) tracks[rule->changed[at]]--;
  result = combine(result, rule->relation, dfaAND);
  for (int at = rule->count - 1; at >= 0; at--) {
    dfaRightQuotient(result, rule->changed[at] + 1);
    DFA *projected = dfaProject(result, rule->changed[at] + 1);
    dfaFree(result);
    result = minimal(projected);
  }
  return result;
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

int main(void) {
  static int tracks[TRACKS];
  for (int track = 0; track < TRACKS; track++) tracks[track] = track;
  FILE *list = fopen("rules", "r");
  int count = read_number(list);
  Rule *rules = calloc(count, sizeof *rules);
  for (int number = 0; number < count; number++) {
    char path[32];
    snprintf(path, sizeof path, "%d.dfa", number);
    Rule *rule = &rules[number];
    rule->relation = load(path);
    rule->count = read_number(list);
    rule->changed = calloc(rule->count, sizeof *rule->changed);
    for (int at = 0; at < rule->count; at++) rule->changed[at] = read_number(list);
  }
  DFA *set = load("target.dfa"), *invariant = load("invariant.dfa");

  double started = now();
  for (int closed = 0; !closed;) {
    DFA *before = dfaCopy(set);
    for (int number = 0; number < count; number++) {
      DFA *earlier = combine(pre_image(set, &rules[number], tracks), invariant, dfaAND);
      set = combine(set, earlier, dfaOR);
      dfaFree(earlier);
    }
    closed = set->ns == before->ns && is_subset(set, before);
    dfaFree(before);
  }
  printf("%d %.6f\n", set->ns, now() - started);
  return 0;
}
