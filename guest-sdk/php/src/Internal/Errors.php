<?php

declare(strict_types=1);

namespace Tenter\Internal;

use Tenter;

/** @internal The SDK's exceptions, to and from the lists that interpreters/bridge/bridge.h describes. */
final class Errors
{
    private const MOST_SECONDS = 0xFFFFFFFF;

    /** @param list<string> $items */
    public static function fromList(array $items): Tenter\Exception
    {
        $tag = array_shift($items);
        return match ($tag) {
            'not-found' => new Tenter\NotFound(...$items),
            'unauthorized' => new Tenter\Unauthorized(...$items),
            'forbidden' => new Tenter\Forbidden(...$items),
            'conflict' => new Tenter\Conflict(...$items),
            'bad-request' => new Tenter\BadRequest(...$items),
            'validation' => new Tenter\Validation(...array_map(self::toField(...), array_chunk($items, 3))),
            'rate-limited' => new Tenter\RateLimited(...array_map(intval(...), $items)),
            'declared' => self::toDeclared(...$items),
            default => new Tenter\Internal(...$items),
        };
    }

    /** @return list<string> */
    public static function toList(Tenter\Exception $error): array
    {
        $message = $error->getMessage();
        return match (true) {
            $error instanceof Tenter\NotFound => ['not-found', $message],
            $error instanceof Tenter\Unauthorized => ['unauthorized', $message],
            $error instanceof Tenter\Forbidden => ['forbidden', $message],
            $error instanceof Tenter\Conflict => ['conflict', $message],
            $error instanceof Tenter\BadRequest => ['bad-request', $message],
            $error instanceof Tenter\Validation => ['validation', ...self::fromFields($error->fields)],
            $error instanceof Tenter\RateLimited => ['rate-limited', ...self::fromSeconds($error->retryAfter)],
            $error instanceof Tenter\Declared => ['declared', ...self::fromDeclared($error)],
            default => ['internal', $message],
        };
    }

    /** @param list<string> $items */
    private static function toField(array $items): Tenter\FieldError
    {
        return new Tenter\FieldError(field: $items[0], message: $items[1], code: $items[2]);
    }

    private static function toDeclared(string $code, string $message, ?string $details = null): Tenter\Declared
    {
        return new Tenter\Declared($code, $details === null ? null : Json::decodeArray($details), $message);
    }

    /**
     * @param list<Tenter\FieldError> $fields
     * @return list<string>
     */
    private static function fromFields(array $fields): array
    {
        $items = [];
        foreach ($fields as $field) {
            array_push($items, $field->field, $field->message, $field->code);
        }
        return $items;
    }

    /** @return list<string> */
    private static function fromSeconds(?int $seconds): array
    {
        return $seconds === null ? [] : [(string) min(max($seconds, 0), self::MOST_SECONDS)];
    }

    /** @return list<string> */
    private static function fromDeclared(Tenter\Declared $error): array
    {
        $details = $error->details === null ? [] : [Json::encodeObject($error->details)];
        return [$error->errorCode, $error->getMessage(), ...$details];
    }
}
