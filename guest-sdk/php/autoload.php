<?php

/** Loads the SDK in a unit test. A module has it already, and then this does nothing. */

declare(strict_types=1);

if (!function_exists('Tenter\hook')) {
    spl_autoload_register(static function (string $class): void {
        if (!str_starts_with($class, 'Tenter\\')) {
            return;
        }

        $file = __DIR__ . '/src/' . strtr(substr($class, strlen('Tenter\\')), '\\', '/') . '.php';
        if (is_file($file)) {
            require $file;
        }
    });

    require __DIR__ . '/src/functions.php';
}
