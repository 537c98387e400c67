// WASI's own has no path, which PHP's streams name.

#ifndef PORT_SYS_UN_H
#define PORT_SYS_UN_H

struct sockaddr_un {
    unsigned short sun_family;
    char sun_path[108];
};

#endif
