<?php

declare(strict_types=1);

namespace Tenter;

use RuntimeException;
use Throwable;

/** What a hook throws, and what the host's calls throw. Any of them undoes the request. */
abstract class Exception extends RuntimeException
{
    /**
     * @param string $errorCode The code that a client would see.
     * @param array<mixed>|null $details The field errors of a `Validation`, or the object of a `Declared`.
     */
    protected function __construct(
        public readonly string $errorCode,
        string $message,
        ?Throwable $previous,
        public readonly ?array $details = null,
    ) {
        parent::__construct($message, 0, $previous);
    }

    /** The first of the SDK's exceptions among this one and those that it wraps. */
    public static function find(?Throwable $thrown): ?self
    {
        while ($thrown !== null && !$thrown instanceof self) {
            $thrown = $thrown->getPrevious();
        }
        return $thrown;
    }
}
