<?php

declare(strict_types=1);

namespace Tenter;

use Tenter\Internal\Json;

/** Any answer of a server, whatever its status. Redirects are not followed. */
final class Response
{
    /** @var array<string, list<string>> The values of each header, by its name in lower case. */
    public readonly array $headers;

    /** @param array<string, string|list<string>> $headers */
    public function __construct(public readonly int $status, array $headers = [], public readonly string $body = '')
    {
        $this->headers = array_map(
            static fn (string|array $values): array => (array) $values,
            array_change_key_case($headers),
        );
    }

    /** Whether the status is 2xx. */
    public function ok(): bool
    {
        return $this->status >= 200 && $this->status < 300;
    }

    /** The first header of that name, in any case. */
    public function header(string $name): ?string
    {
        return $this->headers[strtolower($name)][0] ?? null;
    }

    /** @throws \JsonException */
    public function json(): mixed
    {
        return Json::decode($this->body);
    }
}
