<?php

declare(strict_types=1);

namespace Tenter;

use Stringable;

/** The request's log. In a unit test, it is stderr. */
final class Log
{
    public static function debug(string|Stringable $message): void
    {
        self::write('debug', $message);
    }

    public static function info(string|Stringable $message): void
    {
        self::write('info', $message);
    }

    public static function warn(string|Stringable $message): void
    {
        self::write('warn', $message);
    }

    /** The same as `warn`, by its name in PSR-3. */
    public static function warning(string|Stringable $message): void
    {
        self::write('warn', $message);
    }

    public static function error(string|Stringable $message): void
    {
        self::write('error', $message);
    }

    private static function write(string $level, string|Stringable $message): void
    {
        if (function_exists('Tenter\Engine\call')) {
            Engine\call('log.write', $level, (string) $message);
        } else {
            fwrite(STDERR, "$level: $message\n");
        }
    }
}
