<?php

declare(strict_types=1);

namespace Scripted;

use DateTimeImmutable;
use RuntimeException;
use Tenter;
use Throwable;

/** Runs the steps of a script. Its objects stay stdClass, so that an empty one is not a list. */
final class Player
{
    private static int $calls = 0;

    public function __construct(private readonly Tenter\Context $ctx)
    {
    }

    public function play(?string $script): void
    {
        foreach (json_decode($script ?? '[]', flags: JSON_THROW_ON_ERROR) as $step) {
            $this->act(...$step);
        }
    }

    private function act(string $verb, mixed ...$arguments): void
    {
        match ($verb) {
            'set' => $this->ctx->set(...$arguments),
            'remove' => $this->ctx->remove(...$arguments),
            'log' => Tenter\Log::{$arguments[0]}($arguments[1]),
            'print' => print "$arguments[0]\n",
            'fail' => throw self::failure(...$arguments),
            'wrap' => throw new RuntimeException('wrapped', previous: self::failure(...$arguments)),
            'throw' => throw new RuntimeException($arguments[0]),
            'try' => $this->attempt(...$arguments),
            'delete' => $this->ctx->records($arguments[0])->delete($arguments[1]),
            'webhook' => $this->checkSignature(...$arguments),
            'narrow' => $this->ctx->narrow((array) $arguments[0]),
            'echo' => $this->ctx->respondWith($arguments[0], $this->ctx->body ?? ''),
            'redirect' => $this->ctx->redirect($arguments[0]),
            'spin' => self::spin(),
            'recurse' => $this->act($verb),
            'grow' => self::grow(),
            default => $this->ctx->set(array_pop($arguments), $this->evaluate($verb, $arguments)),
        };
    }

    /**
     * The steps that have a result.
     *
     * @param list<mixed> $arguments All but `TO`.
     */
    private function evaluate(string $verb, array $arguments): mixed
    {
        $ctx = $this->ctx;
        $subject = array_shift($arguments);

        return match ($verb) {
            'copy' => $ctx->get($subject, 'absent'),
            'add' => $ctx->get($subject) + $arguments[0],
            'measure' => mb_strlen($ctx->get($subject)),
            'random' => mt_rand() . '-' . mt_rand(),
            'clock' => time(),
            'calls' => ++self::$calls,
            'get', 'create', 'update' => $ctx->records($subject)->$verb(...$arguments),
            'find', 'count' => $ctx->records($subject)->$verb(...json_decode(json_encode($arguments[0]), true)),
            'query' => $ctx->query($subject, ...$arguments[0]),
            'enqueue' => $ctx->enqueue($subject, $arguments[0]),
            'enqueue_at' => $ctx->enqueueAt(self::parseTime($arguments[1]), $subject, $arguments[0]),
            'hash' => $ctx->hashPassword($subject),
            'verify' => $ctx->verifyPassword($subject, $arguments[0]),
            'sign' => $ctx->signToken((array) $subject, $arguments[0]),
            'digest' => $ctx->crypto->digestHex($subject, $arguments[0]),
            'send' => $this->send($subject, ...$arguments),
        };
    }

    /** @param list<mixed> $step */
    private function attempt(array $step, string $to): void
    {
        try {
            $this->act(...$step);
        } catch (Throwable $thrown) {
            $error = Tenter\Exception::find($thrown) ?? throw $thrown;
            $this->ctx->set($to, [
                'code' => $error->errorCode,
                'message' => $error->getMessage(),
                'details' => $error->details,
            ]);
        }
    }

    /** @return array<string, mixed> */
    private function send(string $method, string $url, object $headers, string $body): array
    {
        $response = $this->ctx->send($method, $url, (array) $headers, $body);
        return [
            'status' => $response->status,
            'headers' => (object) array_map(fn (array $values): string => $values[0], $response->headers),
            'body' => $response->body,
        ];
    }

    private function checkSignature(string $key, string $from): void
    {
        $expected = $this->ctx->crypto->hmacHex('sha256', $key, $this->ctx->body ?? '');
        if (!$this->ctx->crypto->equals($expected, $this->ctx->get($from) ?? '')) {
            throw new Tenter\Unauthorized();
        }
    }

    /** Text that is no time is left for the host to refuse. */
    private static function parseTime(string $text): DateTimeImmutable|string
    {
        return DateTimeImmutable::createFromFormat(DATE_RFC3339, $text) ?: $text;
    }

    private static function failure(string $tag, mixed $argument): Tenter\Exception
    {
        $given = $argument === null ? [] : [$argument];

        return match ($tag) {
            'not-found' => new Tenter\NotFound(...$given),
            'unauthorized' => new Tenter\Unauthorized(...$given),
            'forbidden' => new Tenter\Forbidden(...$given),
            'validation' => new Tenter\Validation(
                ...array_map(fn (object $field) => new Tenter\FieldError(...(array) $field), $argument),
            ),
            'conflict' => new Tenter\Conflict($argument),
            'rate-limited' => new Tenter\RateLimited($argument),
            'bad-request' => new Tenter\BadRequest($argument),
            'declared' => new Tenter\Declared(
                $argument->code,
                $argument->details === null ? null : (array) $argument->details,
                $argument->message,
            ),
            'internal' => new Tenter\Internal($argument),
        };
    }

    private static function spin(): never
    {
        while (true) {
            continue;
        }
    }

    private static function grow(): never
    {
        $hoard = [];
        while (true) {
            $hoard[] = str_repeat('x', 1 << 20);
        }
    }
}
