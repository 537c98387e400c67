<?php

/** The benchmark's hook, in PHP. */

declare(strict_types=1);

Tenter\hook('normalize', function (Tenter\Context $ctx): void {
    $ctx->input['email'] = strtolower($ctx->input['email']);
});
