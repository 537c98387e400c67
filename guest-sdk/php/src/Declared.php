<?php

declare(strict_types=1);

namespace Tenter;

use Throwable;

/** An error that the app declares under `errors`. An empty message takes the declared one. */
class Declared extends Exception
{
    /** @param array<string, mixed>|null $details */
    public function __construct(
        string $errorCode,
        ?array $details = null,
        string $message = '',
        ?Throwable $previous = null,
    ) {
        parent::__construct($errorCode, $message, $previous, $details);
    }
}
