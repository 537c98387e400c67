<?php

declare(strict_types=1);

namespace Tenter;

use Throwable;

/** 401. */
class Unauthorized extends Exception
{
    public function __construct(string $message = 'Unauthorized', ?Throwable $previous = null)
    {
        parent::__construct('UNAUTHORIZED', $message, $previous);
    }
}
