<?php

declare(strict_types=1);

namespace Tenter\Engine;

use ParseError;
use Throwable;

/** Loads classes before the snapshot, since a hook has no files to load them from. */
final class Preloader
{
    /** @param iterable<string, string> $classes The file that each should be in. */
    public static function load(iterable $classes): void
    {
        foreach ($classes as $class => $file) {
            if (!self::isLoaded($class) && self::declares($file, $class)) {
                self::loadClass($class, $file);
            }
        }
    }

    /** A package may have classes for use with another, which is not installed. Those are left out. */
    private static function loadClass(string $class, string $file): void
    {
        try {
            class_exists($class);
        } catch (Throwable $thrown) {
            if (!str_contains($file, '/vendor/') || $thrown instanceof ParseError) {
                throw $thrown;
            }
        }
    }

    private static function isLoaded(string $class): bool
    {
        return class_exists($class, false) || interface_exists($class, false) || trait_exists($class, false);
    }

    /** A folder of classes may hold scripts too, which must not be run. */
    private static function declares(string $file, string $class): bool
    {
        $parts = explode('\\', $class);
        $name = preg_quote(array_pop($parts), '/');
        $namespace = preg_quote(implode('\\', $parts), '/');

        $code = file_get_contents($file);
        $hasNamespace = $parts === []
            ? !preg_match('/^(<\?php)?\s*namespace\s+\w/m', $code)
            : preg_match("/\\bnamespace\\s+$namespace\\s*[;{]/i", $code);
        return $hasNamespace && preg_match("/\\b(class|interface|trait|enum)\\s+$name\\b/i", $code);
    }
}
