<?php

declare(strict_types=1);

namespace Tenter\Testing;

use InvalidArgumentException;
use Tenter\Context;
use Tenter\Internal\Hooks;
use Tenter\Internal\Json;

/**
 * Runs a hook in a unit test, with no host and no build.
 *
 * It is made of the members that the test names: `new FakeContext(input: […], user: new User('u1'))`.
 * Given a `phase`, it refuses writes to the members that the host keeps from that phase.
 * `body` is a string of the raw bytes. Its hashes are quick, and its tokens are the JSON of `{claims, seconds}`.
 *
 * @extends Context<array<string, mixed>, array<string, mixed>>
 */
final class FakeContext extends Context
{
    /** Each member's name in the JSON document, and its default. An array is an object. */
    private const MEMBERS = [
        'input' => ['input', []],
        'data' => ['data', null],
        'rows' => ['data', null],
        'existing' => ['existing', null],
        'session' => ['session', []],
        'responseHeaders' => ['response_headers', []],
        'responseExtras' => ['response_extras', []],
        'status' => ['status', null],
        'user' => ['user', null],
        'tenantId' => ['tenant_id', null],
        'requestId' => ['request_id', 'test'],
        'now' => ['now', '2000-01-01T00:00:00Z'],
        'phase' => ['phase', null],
        'resource' => ['resource', ''],
        'action' => ['action', ''],
        'method' => ['method', ''],
        'path' => ['path', ''],
        'pathParams' => ['path_params', []],
        'queryParams' => ['query', []],
        'headers' => ['headers', []],
        'config' => ['config', []],
        'job' => ['job', null],
        'filter' => ['filter', null],
        'response' => ['response', null],
        'body' => ['body', null],
    ];

    private readonly FakeHost $fake;

    public function __construct(mixed ...$members)
    {
        $members['headers'] = array_change_key_case($members['headers'] ?? []);
        $members['body'] = self::rawBody($members['body'] ?? null);

        $document = array_column(self::MEMBERS, 1, 0);
        foreach ($members as $name => $value) {
            if (!isset(self::MEMBERS[$name])) {
                $known = implode(', ', array_keys(self::MEMBERS));
                throw new InvalidArgumentException("a context has no `$name`; it has $known");
            }
            $document[self::MEMBERS[$name][0]] = $value;
        }

        foreach (self::MEMBERS as [$key, $default]) {
            if ($default === [] && $document[$key] === []) {
                $document[$key] = (object) [];
            }
        }

        $this->fake = new FakeHost(new FakeDocument(Json::encode($document)));
        parent::__construct($this->fake);
    }

    /** Runs the hook that `Tenter\hook` gave this name. */
    public function run(string $hook): self
    {
        Hooks::run($hook, $this);
        return $this;
    }

    /**
     * Queues the answer to one call, or an exception for it to throw.
     *
     * A call is named by its verb and its subject: `count orders`, `query reserve_stock`,
     * `enqueue send_receipt`, or `send URL` with a `Response`. One with no answer fails the test.
     */
    public function answering(string $call, mixed $answer = null): self
    {
        $this->fake->answers[$call][] = $answer;
        return $this;
    }

    /**
     * The calls so far, named as for `answering`, each with its arguments.
     *
     * @return list<array{string, mixed}>
     */
    public function calls(): array
    {
        return $this->fake->calls;
    }

    /** @return array{text: string|null, base64: string|null} */
    private static function rawBody(?string $bytes): array
    {
        if ($bytes === null) {
            return ['text' => null, 'base64' => null];
        }
        return ['text' => preg_match('//u', $bytes) ? $bytes : null, 'base64' => base64_encode($bytes)];
    }
}
