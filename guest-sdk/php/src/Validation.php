<?php

declare(strict_types=1);

namespace Tenter;

/** 422, with every bad field at once. */
class Validation extends Exception
{
    /** @var list<FieldError> */
    public readonly array $fields;

    public function __construct(FieldError ...$fields)
    {
        $this->fields = array_values($fields);
        $details = array_map(static fn (FieldError $field): array => (array) $field, $this->fields);
        parent::__construct('VALIDATION_ERROR', 'Validation failed', null, $details);
    }

    /** A validation error on one field. */
    public static function field(string $field, string $code, string $message): self
    {
        return new self(new FieldError($field, $code, $message));
    }
}
