<?php

declare(strict_types=1);

namespace Tenter;

use Throwable;

/** 500. The message is for the log. */
class Internal extends Exception
{
    public function __construct(string $message = 'Internal server error', ?Throwable $previous = null)
    {
        parent::__construct('INTERNAL_ERROR', $message, $previous);
    }
}
