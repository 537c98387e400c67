<?php

declare(strict_types=1);

namespace Tenter;

use Throwable;

/** 404. */
class NotFound extends Exception
{
    public function __construct(string $message = 'Resource not found', ?Throwable $previous = null)
    {
        parent::__construct('NOT_FOUND', $message, $previous);
    }
}
