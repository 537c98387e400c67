<?php

declare(strict_types=1);

namespace Tenter\Testing;

use AssertionError;
use Tenter\Internal;
use Tenter\Internal\Host;
use Tenter\Internal\Http;
use Tenter\Internal\Json;
use Tenter\Response;
use Throwable;

/** @internal The host as a unit test sees it: a document, and answers that the test supplies. */
final class FakeHost implements Host
{
    /** @var array<string, list<mixed>> */
    public array $answers = [];

    /** @var list<array{string, mixed}> */
    public array $calls = [];

    public function __construct(private readonly FakeDocument $document)
    {
    }

    public function call(string $operation, string ...$arguments): array
    {
        [$first, $second, $third] = $arguments + [null, null, null];

        return match ($operation) {
            'context.get' => (array) $this->document->read($first),
            'context.set' => $this->write($first, $second),
            'http.send' => $this->send(...$arguments),
            'jobs.enqueue-at' => [(string) $this->answer("enqueue_at $first", [json_decode($second, true), $third])],
            'passwords.hash' => [self::fakeHash($first)],
            'passwords.verify' => [Json::encode(self::fakeHash($first) === $second)],
            'tokens.sign' => [Json::encode(['claims' => Json::decode($first), 'seconds' => (int) $second])],
            'crypto.digest' => [hash(self::algorithm($second), $first, binary: true)],
            'crypto.hmac' => [hash_hmac(self::algorithm($third), $second, $first, binary: true)],
            'crypto.equal' => [Json::encode($first === $second)],
            default => $this->ask(explode('.', $operation)[1], ...$arguments),
        };
    }

    private static function fakeHash(string $password): string
    {
        return 'fake$' . hash('sha256', $password);
    }

    private static function algorithm(string $name): string
    {
        if (!in_array($name, ['sha1', 'sha256', 'sha384', 'sha512'], true)) {
            throw new Internal('an algorithm is sha1, sha256, sha384 or sha512');
        }
        return $name;
    }

    /** @return list<string> */
    private function write(string $pointer, ?string $text): array
    {
        $this->document->write($pointer, $text);
        return [];
    }

    /** @return list<string> */
    private function ask(string $verb, string $subject, string $argument, string $change = ''): array
    {
        $answer = $this->answer("$verb $subject", match ($verb) {
            'get', 'delete' => $argument,
            'update' => [$argument, Json::decodeArray($change)],
            default => json_decode($argument, true),
        });
        return [$verb === 'enqueue' ? (string) $answer : Json::encode($answer)];
    }

    /** @return list<string> */
    private function send(string $body, string $method, string $url, string ...$headers): array
    {
        $request = ['method' => $method, 'headers' => Http::group($headers), 'body' => $body];
        $response = $this->answer("send $url", $request);
        if (!$response instanceof Response) {
            throw new AssertionError("the answer for `send $url` must be a Response");
        }
        return [$response->body, (string) $response->status, ...Http::flatten($response->headers)];
    }

    private function answer(string $call, mixed $arguments): mixed
    {
        $this->calls[] = [$call, $arguments];
        if (($this->answers[$call] ?? []) === []) {
            // Not one of the SDK's exceptions, which the hook might catch.
            throw new AssertionError("the test gave no answer for `$call`");
        }

        $answer = array_shift($this->answers[$call]);
        return $answer instanceof Throwable ? throw $answer : $answer;
    }
}
