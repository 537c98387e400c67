<?php

declare(strict_types=1);

namespace Tenter;

use SensitiveParameter;
use Tenter\Internal\Host;

/**
 * Digests, made by the host.
 *
 * @phpstan-type Algorithm 'sha1'|'sha256'|'sha384'|'sha512'
 */
final class Crypto
{
    /** @internal */
    public function __construct(private readonly Host $host)
    {
    }

    /** @param Algorithm $algorithm */
    public function digest(string $algorithm, string $data): string
    {
        return $this->host->call('crypto.digest', $data, $algorithm)[0];
    }

    /** @param Algorithm $algorithm */
    public function digestHex(string $algorithm, string $data): string
    {
        return bin2hex($this->digest($algorithm, $data));
    }

    /** @param Algorithm $algorithm */
    public function hmac(string $algorithm, #[SensitiveParameter] string $key, string $data): string
    {
        return $this->host->call('crypto.hmac', $key, $data, $algorithm)[0];
    }

    /** @param Algorithm $algorithm */
    public function hmacHex(string $algorithm, #[SensitiveParameter] string $key, string $data): string
    {
        return bin2hex($this->hmac($algorithm, $key, $data));
    }

    /** Takes the same time wherever the two differ. */
    public function equals(#[SensitiveParameter] string $one, #[SensitiveParameter] string $other): bool
    {
        return $this->host->call('crypto.equal', $one, $other)[0] === 'true';
    }
}
