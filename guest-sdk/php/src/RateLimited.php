<?php

declare(strict_types=1);

namespace Tenter;

use Throwable;

/** 429. */
class RateLimited extends Exception
{
    /** @param int|null $retryAfter The seconds to send as `Retry-After`. */
    public function __construct(public readonly ?int $retryAfter = null, ?Throwable $previous = null)
    {
        parent::__construct('RATE_LIMITED', 'Rate limit exceeded', $previous);
    }
}
