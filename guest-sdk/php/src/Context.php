<?php

declare(strict_types=1);

namespace Tenter;

use DateTimeImmutable;
use DateTimeInterface;
use Error;
use SensitiveParameter;
use Tenter\Internal\Document;
use Tenter\Internal\Filter;
use Tenter\Internal\Held;
use Tenter\Internal\Host;
use Tenter\Internal\Http;
use Tenter\Internal\Json;
use Tenter\Internal\Pointer;
use TypeError;

/**
 * The request that a hook runs in. A read costs only as much as the field that it names.
 *
 * @template Row of array<string, mixed> = array<string, mixed>
 * @template Input of array<string, mixed> = Row
 *
 * @property View<Input> $input The body's fields, or a job's payload. Writable in a before hook.
 * @property View<Row> $data The row; empty until there is one. Writable in an after hook or a handler.
 * @property list<Row> $rows The rows of a list, all read at once. Writable when `data` is.
 * @property View<array<string, mixed>> $session Passed from hook to hook within the request.
 * @property View<array<string, string|list<string>>> $responseHeaders
 * @property View<array<string, mixed>> $responseExtras Added to the response's `data`, and never stored.
 * @property int|null $status A handler's 2xx or 3xx status.
 * @property-read string|null $body The bytes of the body as it came, on an endpoint with `accepts`.
 * @property-read string|null $bodyText The same, or null if they are not UTF-8.
 * @property-read Crypto $crypto
 * @property-read View<Row>|null $existing The row before any change, on a route with `:id` or in a subscriber to
 *     an update.
 * @property-read View<array<string, string>> $headers By a name in any case. Credentials need a grant.
 * @property-read View<array<string, string>> $pathParams
 * @property-read View<array<string, mixed>> $queryParams Strings, but for those that the endpoint's `query` types.
 * @property-read View<array<string, mixed>> $config This module's own `config`.
 * @property-read User|null $user
 * @property-read list<string> $roles An anonymous caller has none.
 * @property-read array<string, mixed> $claims The payload of the caller's token.
 * @property-read Job|null $job
 * @property-read string|null $jobEvent In a subscriber, the event's name, such as `orders.created`.
 * @property-read DateTimeImmutable $now When the request began, in UTC.
 * @property-read string|null $tenantId
 * @property-read string $requestId
 * @property-read 'before'|'after'|'handler'|'job' $phase
 * @property-read string $resource
 * @property-read string $action
 * @property-read string $method
 * @property-read string $path
 */
class Context
{
    private const WRITABLE_OBJECTS = [
        'input' => '/input',
        'data' => '/data',
        'session' => '/session',
        'responseHeaders' => '/response_headers',
        'responseExtras' => '/response_extras',
    ];

    private readonly Document $document;

    /** @internal */
    public function __construct(private readonly Host $host)
    {
        $this->document = new Document($host);
    }

    public function hasRole(string $role): bool
    {
        return in_array($role, $this->readRoles(), true);
    }

    /** One claim of the caller's token, or the default if it is absent. */
    public function claim(string $name, mixed $default = null): mixed
    {
        return $this->get(Pointer::join('/user/claims', $name), $default);
    }

    /** A copy of the value at a JSON Pointer, or the default if it is absent. */
    public function get(string $pointer, mixed $default = null): mixed
    {
        return $this->document->copy($pointer, $default);
    }

    /** Writes a copy of the value at a JSON Pointer. */
    public function set(string $pointer, mixed $value): void
    {
        $this->document->write($pointer, Json::encode($value));
    }

    /** Removes the value at a JSON Pointer, if there is one. */
    public function remove(string $pointer): void
    {
        $this->document->write($pointer, null);
    }

    /** A handler's answer. */
    public function respond(int $status, mixed $data): void
    {
        $this->set('/status', $status);
        $this->set('/data', $data);
    }

    /** Sends text or bytes in place of JSON. The endpoint lists the type under `produces`. */
    public function respondWith(string $contentType, string $content): void
    {
        $member = preg_match('//u', $content) ? ['text' => $content] : ['base64' => base64_encode($content)];
        $this->set('/response', ['content_type' => $contentType, ...$member]);
    }

    /** A handler's answer that leads elsewhere. */
    public function redirect(string $url, int $status = 303): void
    {
        $this->set('/status', $status);
        $this->set('/response_headers/location', $url);
    }

    /**
     * In a list's before hook, keeps to the rows that match this filter as well as any earlier one.
     *
     * @param array<string, mixed> $filter As `find` takes it.
     */
    public function narrow(array $filter): void
    {
        $both = Filter::both((array) $this->get('/filter'), Json::decodeArray(Json::encodeObject($filter)));
        $this->document->write('/filter', Json::encodeObject($both));
    }

    /** @return Records<array<string, mixed>> */
    public function records(string $resource): Records
    {
        return new Records($this->host, $resource);
    }

    /**
     * Runs a statement that is declared under `queries`, and gives its rows.
     *
     * @return list<array<string, mixed>>
     */
    public function query(string $name, mixed ...$params): array
    {
        return Json::decodeArray($this->host->call('records.query', $name, Json::encode($params))[0]);
    }

    /** Queues a job that starts once the request has committed, and gives its id. */
    public function enqueue(string $job, mixed $payload = []): string
    {
        return $this->host->call('jobs.enqueue', $job, Json::encodeObject($payload))[0];
    }

    /** Queues a job that is not due until a time, which as text is in RFC 3339, and gives its id. */
    public function enqueueAt(DateTimeInterface|string $time, string $job, mixed $payload = []): string
    {
        $due = is_string($time) ? $time : Json::timestamp($time);
        return $this->host->call('jobs.enqueue-at', $job, Json::encodeObject($payload), $due)[0];
    }

    /** An Argon2id hash with a new salt. The host makes it, off the hook's clock. */
    public function hashPassword(#[SensitiveParameter] string $password): string
    {
        return $this->host->call('passwords.hash', $password)[0];
    }

    /** Takes an Argon2 or a bcrypt hash. With null it takes as long, and is false. */
    public function verifyPassword(#[SensitiveParameter] string $password, ?string $hash): bool
    {
        return $this->host->call('passwords.verify', $password, ...(array) $hash)[0] === 'true';
    }

    /**
     * A token that this app accepts for that many seconds. It needs the `tokens` grant.
     *
     * @param array<string, mixed> $claims `sub`, and perhaps `role` or `roles`, `tenant_id`, and any others.
     */
    public function signToken(array $claims, int $seconds): string
    {
        return $this->host->call('tokens.sign', Json::encodeObject($claims), (string) $seconds)[0];
    }

    /**
     * Calls a granted origin. It is refused while the request holds a write transaction.
     *
     * @param iterable<string, string|list<string>> $headers
     * @param mixed $json A value to send as JSON, in place of a body.
     */
    public function send(
        string $method,
        string $url,
        iterable $headers = [],
        string $body = '',
        mixed $json = null,
    ): Response {
        return Http::send($this->host, $method, $url, $headers, $body, $json);
    }

    /** @internal Writes the changes that were made inside arrays. */
    public function flush(): void
    {
        $this->document->flush();
    }

    public function &__get(string $name): mixed
    {
        if ($name === 'rows') {
            $rows = $this->holdRows();
            return $rows->value;
        }

        $pointer = self::WRITABLE_OBJECTS[$name] ?? null;
        $member = $pointer === null ? $this->readMember($name) : new View($this->document, $pointer);
        return $member;
    }

    public function __set(string $name, mixed $value): void
    {
        match (true) {
            $name === 'rows' => $this->set('/data', iterator_to_array($value, false)),
            $name === 'status' => $this->set('/status', $value),
            isset(self::WRITABLE_OBJECTS[$name]) =>
                $this->document->write(self::WRITABLE_OBJECTS[$name], Json::encodeObject($value)),
            default => throw new Error("\$ctx->$name is not writable"),
        };
    }

    public function __isset(string $name): bool
    {
        return $this->__get($name) !== null;
    }

    private function readMember(string $name): mixed
    {
        return match ($name) {
            'body' => $this->readBody(),
            'bodyText' => $this->get('/body/text'),
            'crypto' => new Crypto($this->host),
            'existing' => $this->readExisting(),
            'headers' => new View($this->document, '/headers', ignoresCase: true),
            'pathParams' => new View($this->document, '/path_params'),
            'queryParams' => new View($this->document, '/query'),
            'config' => new View($this->document, '/config'),
            'user' => $this->readUser(),
            'roles' => $this->readRoles(),
            'claims' => (array) $this->get('/user/claims'),
            'job' => $this->readJob(),
            'jobEvent' => $this->get('/job/event'),
            'now' => new DateTimeImmutable($this->get('/now')),
            'tenantId' => $this->get('/tenant_id'),
            'requestId' => $this->get('/request_id'),
            'status', 'phase', 'resource', 'action', 'method', 'path' => $this->get("/$name"),
            default => throw new Error("a context has no \$$name"),
        };
    }

    private function holdRows(): Held
    {
        $rows = $this->document->hold('/data');
        if (!is_array($rows->value) || is_string(array_key_first($rows->value))) {
            throw new TypeError('`/data` is not a list; a single row is in $ctx->data');
        }
        return $rows;
    }

    /** @return View<Row>|null */
    private function readExisting(): ?View
    {
        // Most rows have an `id`, which shows that there is a row without fetching it.
        $isThere = $this->get('/existing/id') !== null || $this->get('/existing') !== null;
        return $isThere ? new View($this->document, '/existing') : null;
    }

    private function readBody(): ?string
    {
        $base64 = $this->get('/body/base64');
        return $base64 === null ? null : base64_decode($base64);
    }

    private function readUser(): ?User
    {
        $user = $this->get('/user');
        return $user === null ? null : new User($user['id'], $user['role'] ?? '', $user['tenant_id'] ?? null);
    }

    /** @return list<string> */
    private function readRoles(): array
    {
        $roles = $this->get('/user/roles');
        if ($roles !== null) {
            return $roles;
        }

        $role = $this->get('/user/role') ?? '';
        return $role === '' ? [] : [$role];
    }

    private function readJob(): ?Job
    {
        $job = $this->get('/job');
        return $job === null ? null : new Job($job['id'], $job['name'], $job['attempt']);
    }
}
