<?php

declare(strict_types=1);

namespace Tenter\Tests;

use DateTimeImmutable;
use Error;
use LogicException;
use PHPUnit\Framework\TestCase;
use Tenter\Context;
use Tenter\Forbidden;
use Tenter\Internal;
use Tenter\Internal\Json;
use Tenter\Job;
use Tenter\Testing\FakeContext;
use Tenter\User;

use function Tenter\hook;

final class ContextTest extends TestCase
{
    public function testNestedWritesReachTheDocument(): void
    {
        $ctx = new FakeContext(input: ['tags' => ['a'], 'count' => 1, 'meta' => (object) []]);
        $ctx->input['tags'][] = 'b';
        $ctx->input['count']++;
        $ctx->input['meta']['seen'] = true;
        $ctx->input['new'][] = 1;
        $this->assertSame('{"tags":["a","b"],"count":2,"meta":{"seen":true},"new":[1]}', json_encode($ctx->input));
    }

    public function testValuesSurviveARoundTrip(): void
    {
        $text = '{"a":{},"b":[],"c":{"0":"x"},"d":[{}],"e":-9223372036854775808,"f":1.0,"g":"12.50"}';
        $this->assertSame($text, Json::encode(Json::decode($text)));
    }

    public function testUnsetKeepsAListAListAndAnObjectAnObject(): void
    {
        $ctx = new FakeContext(input: ['tags' => ['a', 'b'], 'meta' => ['only' => 1], 'gone' => 1]);
        unset($ctx->input['tags'][0], $ctx->input['meta']['only'], $ctx->input['gone']);
        $this->assertSame('{"tags":["b"],"meta":{}}', json_encode($ctx->input));
    }

    public function testReadingWritesNothing(): void
    {
        $ctx = new FakeContext(phase: 'after', input: ['none' => null, 'tags' => ['a']]);
        $this->assertNull($ctx->input['absent']);
        $this->assertSame('a', $ctx->input['tags'][0] ?? 'b');
        $this->assertFalse(isset($ctx->input['none']));
        $this->assertTrue($ctx->input->has('none'));
        $this->assertCount(2, $ctx->input);
    }

    public function testPointersAndFieldsSeeEachOthersChanges(): void
    {
        $ctx = new FakeContext(input: ['a/b' => [1]]);
        $ctx->input['a/b'][] = 2;
        $ctx->set('/input/a~1b/-', 3);
        $ctx->remove('/input/a~1b/0');
        $this->assertSame([2, 3], $ctx->input['a/b']);
    }

    public function testRowsAreChangedInPlaceOrReplaced(): void
    {
        $ctx = new FakeContext(rows: [['n' => 1], ['n' => 2]]);
        foreach ($ctx->rows as &$row) {
            $row['n'] *= 10;
        }
        $this->assertSame([['n' => 10], ['n' => 20]], $ctx->get('/data'));

        $ctx->rows = array_filter($ctx->rows, fn (array $row): bool => $row['n'] > 10);
        $this->assertSame([['n' => 20]], $ctx->get('/data'));
    }

    public function testADateIsWrittenAsText(): void
    {
        $ctx = new FakeContext();
        $ctx->respond(201, ['at' => new DateTimeImmutable('2040-01-02T03:04:05Z')]);
        $this->assertSame([201, '2040-01-02T03:04:05Z'], [$ctx->status, $ctx->data['at']]);
    }

    public function testTheRequestIsDescribed(): void
    {
        $user = new User('u1', 'editor', 't1');
        $ctx = new FakeContext(user: $user, job: new Job('j1', 'mail'), headers: ['X-Key' => 'k']);
        $this->assertEquals($user, $ctx->user);
        $this->assertTrue($ctx->hasRole('editor'));
        $this->assertSame('none', $ctx->claim('email', 'none'));
        $this->assertSame(['mail', 'k', '2000'], [$ctx->job->name, $ctx->headers['x-KEY'], $ctx->now->format('Y')]);
        $this->assertNull($ctx->existing);
    }

    public function testAPhaseRefusesWrites(): void
    {
        $ctx = new FakeContext(phase: 'after');
        $this->expectException(Internal::class);
        $ctx->input['a'] = 1;
    }

    public function testAMisspeltMemberIsRefused(): void
    {
        $this->expectException(Error::class);
        $ctx = new FakeContext();
        $ctx->inptu = [];
    }

    public function testAHookMayNotReturnItsError(): void
    {
        hook('returning', fn (Context $ctx) => new Forbidden());
        $this->expectException(LogicException::class);
        (new FakeContext())->run('returning');
    }
}
