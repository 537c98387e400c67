<?php

declare(strict_types=1);

namespace Tenter\Internal;

/** @internal JSON Pointers (RFC 6901). */
final class Pointer
{
    public static function join(string $pointer, string $key): string
    {
        return $pointer . '/' . \strtr($key, ['~' => '~0', '/' => '~1']);
    }

    /** @return list<string> */
    public static function keys(string $pointer): array
    {
        return array_map(
            static fn (string $key): string => strtr($key, ['~1' => '/', '~0' => '~']),
            array_slice(explode('/', $pointer), 1),
        );
    }

    /** Whether they are the same place, or one lies inside the other. */
    public static function overlap(string $one, string $other): bool
    {
        return \str_starts_with("$one/", "$other/") || \str_starts_with("$other/", "$one/");
    }
}
