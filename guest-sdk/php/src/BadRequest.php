<?php

declare(strict_types=1);

namespace Tenter;

use Throwable;

/** 400. */
class BadRequest extends Exception
{
    public function __construct(string $message = 'Bad request', ?Throwable $previous = null)
    {
        parent::__construct('BAD_REQUEST', $message, $previous);
    }
}
