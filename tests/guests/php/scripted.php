<?php

/** The scripted guest: see the README one folder up. */

declare(strict_types=1);

use Scripted\Player;
use Tenter\Context;

require __DIR__ . '/Player.php';

foreach (['before', 'after', 'handler'] as $name) {
    Tenter\hook($name, fn (Context $ctx) => (new Player($ctx))->play($ctx->headers["x-$name"]));
}
Tenter\hook('job', fn (Context $ctx) => (new Player($ctx))->play($ctx->input['script']));
