<?php

/** Loads the SDK and then the program, in the global scope, and gives whether that succeeded. */

declare(strict_types=1);

namespace Tenter\Engine;

require __DIR__ . '/../../../php/autoload.php';
require __DIR__ . '/functions.php';
require __DIR__ . '/Composer.php';
require __DIR__ . '/NativeHost.php';
require __DIR__ . '/Preloader.php';
require __DIR__ . '/Program.php';
require __DIR__ . '/Report.php';

try {
    require Program::begin();
    Program::finish();
    return true;
} catch (\Throwable $thrown) {
    \Tenter\Log::error(Report::of($thrown));
    return false;
}
