<?php

declare(strict_types=1);

namespace Tenter\Internal;

use InvalidArgumentException;
use Tenter\Response;

/** @internal Outbound calls, whose headers the host takes and gives as names and values in turn. */
final class Http
{
    /** @param iterable<string, string|list<string>> $headers */
    public static function send(
        Host $host,
        string $method,
        string $url,
        iterable $headers,
        string $body,
        mixed $json,
    ): Response {
        $headers = iterator_to_array($headers);
        if ($json !== null) {
            if ($body !== '') {
                throw new InvalidArgumentException('a request takes `body` or `json`, not both');
            }
            $body = Json::encode($json);
            if (!isset(array_change_key_case($headers)['content-type'])) {
                $headers['content-type'] = 'application/json';
            }
        }

        $reply = $host->call('http.send', $body, $method, $url, ...self::flatten($headers));
        return new Response((int) $reply[1], self::group(array_slice($reply, 2)), $reply[0]);
    }

    /**
     * @param array<string, string|list<string>> $headers
     * @return list<string>
     */
    public static function flatten(array $headers): array
    {
        $items = [];
        foreach ($headers as $name => $values) {
            foreach (is_array($values) ? $values : [$values] as $value) {
                array_push($items, (string) $name, (string) $value);
            }
        }
        return $items;
    }

    /**
     * @param list<string> $items
     * @return array<string, list<string>>
     */
    public static function group(array $items): array
    {
        $headers = [];
        foreach (array_chunk($items, 2) as [$name, $value]) {
            $headers[strtolower($name)][] = $value;
        }
        return $headers;
    }
}
