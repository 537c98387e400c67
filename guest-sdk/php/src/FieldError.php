<?php

declare(strict_types=1);

namespace Tenter;

/** What is wrong with one field. */
final class FieldError
{
    public function __construct(
        public readonly string $field,
        public readonly string $code,
        public readonly string $message,
    ) {
    }
}
