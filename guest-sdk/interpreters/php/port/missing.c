// Functions that libc declares for WASI and does not have. PHP is told that each has failed.

#include <stddef.h>

// NOLINTBEGIN(misc-use-internal-linkage, *-unused-parameter*)

void openlog(const char *name, int options, int facility) {}
void syslog(int priority, const char *format, ...) {}
void closelog(void) {}

void *getgrnam(const char *name) { return NULL; }
void *getpwnam(const char *name) { return NULL; }
void *getpwuid(unsigned user) { return NULL; }

int gethostname(char *name, size_t size) { return -1; }
int madvise(void *address, size_t size, int advice) { return -1; }

int gethostbyname_r(const char *name, void *host, char *buffer, size_t size, void **result,
                    int *error) {
    return -1;
}

// NOLINTEND(misc-use-internal-linkage, *-unused-parameter*)
