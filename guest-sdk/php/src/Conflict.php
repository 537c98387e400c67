<?php

declare(strict_types=1);

namespace Tenter;

use Throwable;

/** 409. */
class Conflict extends Exception
{
    public function __construct(string $message, ?Throwable $previous = null)
    {
        parent::__construct('CONFLICT', $message, $previous);
    }
}
