// Comes before each of PHP's files. It has what they use of POSIX that WASI lacks, as calls that
// fail, and the engine's functions that the patches call.

#ifndef PORT_H
#define PORT_H

void engine_check_call_depth(void);
void engine_random_bytes(void *bytes, unsigned long size);

// Users and processes.
#define chown(...) (-1)
#define dup(...) (-1)
#define getdtablesize(...) (-1)
#define getgid(...) (-1)
#define getgroups(...) (-1)
#define getppid(...) (-1)
#define getuid(...) (-1)
#define mktemp(...) ((void *)0)
#define pclose(...) (-1)
#define popen(...) ((void *)0)
#define umask(...) (-1)

// Sockets.
#define bind(...) (-1)
#define connect(...) (-1)
#define getpeername(...) (-1)
#define getsockname(...) (-1)
#define inet_addr(...) (-1)
#define listen(...) (-1)
#define recvfrom(...) (-1)
#define sendto(...) (-1)
#define setsockopt(...) (-1)
#define socket(...) (-1)
#define MSG_OOB 0
#define PF_UNIX 0
#define POLLPRI 0
#define SOL_IP 0
#define SO_ERROR 0

// File locks.
#define F_RDLCK 0
#define F_SETLK 0
#define F_SETLKW 0
#define F_UNLCK 0
#define F_WRLCK 0

#endif
