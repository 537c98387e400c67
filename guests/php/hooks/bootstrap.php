<?php

/** What the unit tests need: the SDK, and the hooks. */

declare(strict_types=1);

require __DIR__ . '/../../../guest-sdk/php/autoload.php';
require __DIR__ . '/hooks.php';
