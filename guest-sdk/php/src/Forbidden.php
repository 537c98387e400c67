<?php

declare(strict_types=1);

namespace Tenter;

use Throwable;

/** 403. */
class Forbidden extends Exception
{
    public function __construct(string $message = 'Forbidden', ?Throwable $previous = null)
    {
        parent::__construct('FORBIDDEN', $message, $previous);
    }
}
