<?php

declare(strict_types=1);

namespace Tenter;

/** The job that a hook is running. */
final class Job
{
    /** @param int $attempt 1 on the first run. */
    public function __construct(
        public readonly string $id,
        public readonly string $name,
        public readonly int $attempt = 1,
    ) {
    }
}
