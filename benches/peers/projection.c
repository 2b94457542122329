/* The libmona side of comparison/projection.py. Prints a case's answer, and the seconds that it took.
 *
 *     projection FILE TRACK       the states of the minimal projection; loading is not timed
 *     projection frobenius A B    the states of the payable amounts, and the greatest other amount
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <mona/bdd.h>
#include <mona/dfa.h>

enum { N, I, J, M };

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

/* The next three functions free their operands. */
static DFA *minimal(DFA *dfa) {
    DFA *result = dfaMinimize(dfa);
    dfaFree(dfa);
    return result;
}

static DFA *both(DFA *left, DFA *right) {
    DFA *product = dfaProduct(left, right, dfaAND);
    dfaFree(left);
    dfaFree(right);
    return minimal(product);
}

static DFA *exists(DFA *dfa, unsigned track) {
    dfaRightQuotient(dfa, track);
    DFA *subsets = dfaProject(dfa, track);
    dfaFree(dfa);
    return minimal(subsets);
}

/* n = a*i + b*j, least digit first. A state is the carry, which stays below a + b; the last is the sink. */
static DFA *payment(int a, int b) {
    int tracks[] = {N, I, J}, sink = a + b;
    char *statuses = calloc(sink + 2, 1);
    memset(statuses, '-', sink + 1);
    statuses[0] = '+';
    dfaSetup(sink + 1, 3, tracks);
    for (int carry = 0; carry < sink; carry++) {
        dfaAllocExceptions(4);
        for (int digits = 0; digits < 4; digits++) {
            int i = digits & 1, j = digits >> 1, sum = carry + a * i + b * j;
            char path[] = {'0' + sum % 2, '0' + i, '0' + j, 0};
            dfaStoreException(sum / 2, path);
        }
        dfaStoreState(sink);
    }
    dfaAllocExceptions(0);
    dfaStoreState(sink);
    DFA *dfa = dfaBuild(statuses);
    free(statuses);
    return minimal(dfa);
}

/* n < m. The state is whether that holds of the digits so far. */
static DFA *less(void) {
    int tracks[] = {N, M};
    dfaSetup(2, 2, tracks);
    for (int state = 0; state < 2; state++) {
        dfaAllocExceptions(1);
        dfaStoreException(!state, state ? "10" : "01");
        dfaStoreState(state);
    }
    return dfaBuild("-+");
}

static void frobenius(int a, int b) {
    double started = now();
    DFA *gaps = exists(exists(payment(a, b), J), I);
    int states = gaps->ns, n_to_m[] = {M};
    dfaNegation(gaps);
    DFA *others = dfaCopy(gaps);
    dfaReplaceIndices(others, n_to_m);
    DFA *beaten = exists(both(others, less()), M);
    dfaNegation(beaten);
    char *digits = dfaMakeExample(both(gaps, beaten), 1, 1, (unsigned[]){N});
    double seconds = now() - started;
    long greatest = 0;
    for (size_t at = 0; digits && digits[at] && at < 62; at++) greatest |= (long)(digits[at] == '1') << at;
    printf("%d %ld\n%f\n", states, greatest, seconds);
}

static int project(char *file, unsigned track) {
    DFA *dfa = dfaImport(file, NULL, NULL);
    if (!dfa) {
        fprintf(stderr, "cannot read %s\n", file);
        return 1;
    }
    double started = now();
    dfa = exists(dfa, track);
    printf("%d\n%f\n", dfa->ns, now() - started);
    return 0;
}

int main(int count, char **words) {
    bdd_init();
    if (count == 3) return project(words[1], atoi(words[2]));
    if (count != 4 || strcmp(words[1], "frobenius")) {
        fputs("usage: projection FILE TRACK | projection frobenius A B\n", stderr);
        return 2;
    }
    frobenius(atoi(words[2]), atoi(words[3]));
    return 0;
}
