#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "test.h"

static test_case *tests;

void add_test(test_case *test) {
    test->next = tests;
    tests = test;
}

bool same_text(const char *actual, const char *wanted) {
    if (actual && strcmp(actual, wanted) == 0) return true;
    (void)fprintf(stderr, "actual: %s\nwanted: %s\n", actual ? actual : "NULL", wanted);
    return false;
}

bool same_json(const tenter_json *actual, const tenter_json *wanted) {
    if (tenter_equal(actual, wanted)) return true;
    (void)fprintf(stderr, "actual: %s\nwanted: %s\n", actual ? tenter_print(actual) : "absent",
                  tenter_print(wanted));
    return false;
}

static bool passes(const test_case *test) {
    FILE *log = tmpfile();
    if (!log) return false;
    (void)fflush(stdout);
    pid_t child = fork();
    if (child == 0) {
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
        dup2(fileno(log), STDERR_FILENO);
        test->body();
        _exit(0);
    }
    int status = 0;
    bool ran = child > 0 && waitpid(child, &status, 0) == child;
    char output[4096] = {0};
    ran = pread(fileno(log), output, sizeof output - 1, 0) >= 0 && ran;
    (void)fclose(log);
    bool aborted = WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT;
    bool passed = ran && (test->panic ? aborted && strstr(output, test->panic) : status == 0);
    if (!passed) printf("FAILED %s\n%s", test->name, output);
    return passed;
}

int main(void) {
    int passed = 0, failed = 0;
    for (const test_case *test = tests; test; test = test->next) {
        *(passes(test) ? &passed : &failed) += 1;
    }
    printf("%d passed, %d failed\n", passed, failed);
    return failed || !passed;
}
