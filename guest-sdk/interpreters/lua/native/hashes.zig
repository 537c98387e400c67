//! The hashes of Zig's standard library, for digests.c. Each gives the size of its digest.

const hash = @import("std").crypto.hash;

fn digest(comptime Hash: type, message: []const u8, out: [*]u8) usize {
    Hash.hash(message, out[0..Hash.digest_length], .{});
    return Hash.digest_length;
}

export fn native_md5(bytes: [*]const u8, size: usize, out: [*]u8) usize {
    return digest(hash.Md5, bytes[0..size], out);
}

export fn native_sha1(bytes: [*]const u8, size: usize, out: [*]u8) usize {
    return digest(hash.Sha1, bytes[0..size], out);
}

export fn native_sha256(bytes: [*]const u8, size: usize, out: [*]u8) usize {
    return digest(hash.sha2.Sha256, bytes[0..size], out);
}

export fn native_sha384(bytes: [*]const u8, size: usize, out: [*]u8) usize {
    return digest(hash.sha2.Sha384, bytes[0..size], out);
}

export fn native_sha512(bytes: [*]const u8, size: usize, out: [*]u8) usize {
    return digest(hash.sha2.Sha512, bytes[0..size], out);
}
