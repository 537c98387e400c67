<?php

declare(strict_types=1);

namespace Tenter\Tests;

use PHPUnit\Framework\TestCase;
use Tenter\NotFound;
use Tenter\Response;
use Tenter\Testing\FakeContext;

final class CallsTest extends TestCase
{
    public function testRecordsSendOnlyWhatWasGiven(): void
    {
        $ctx = (new FakeContext())->answering('find notes', [['id' => 1]])->answering('delete lines');
        $this->assertSame([['id' => 1]], $ctx->records('notes')->find(filter: ['a' => 1], limit: 0));
        $ctx->records('lines')->delete([7, 'A-1']);

        $expected = [['find notes', ['filter' => ['a' => 1], 'limit' => 0]], ['delete lines', '[7,"A-1"]']];
        $this->assertSame($expected, $ctx->calls());
    }

    public function testAQueryReachesThroughRelations(): void
    {
        $filter = ['or' => [['author.name' => 'Kim'], ['id' => ['not_in' => []]]]];
        $query = ['filter' => $filter, 'include' => ['comments.author'], 'count' => ['comments']];
        $ctx = (new FakeContext())->answering('find posts', []);
        $ctx->records('posts')->find(...$query);

        $this->assertSame([['find posts', $query]], $ctx->calls());
    }

    public function testAQueryAndAJobTakeTheirArguments(): void
    {
        $ctx = (new FakeContext())->answering('query total', [['sum' => 3]])->answering('enqueue mail', 'j1');
        $this->assertSame([['sum' => 3]], $ctx->query('total', 1, 'a'));
        $this->assertSame('j1', $ctx->enqueue('mail', ['to' => 'kim']));
        $this->assertSame([['query total', [1, 'a']], ['enqueue mail', ['to' => 'kim']]], $ctx->calls());
    }

    public function testAJobMayBeDueLater(): void
    {
        $ctx = (new FakeContext())->answering('enqueue_at mail', 'j1');
        $this->assertSame('j1', $ctx->enqueueAt($ctx->now->modify('+1 minute'), 'mail', ['to' => 'kim']));
        $this->assertSame([['enqueue_at mail', [['to' => 'kim'], '2000-01-01T00:01:00Z']]], $ctx->calls());
    }

    public function testAPasswordMatchesItsOwnHashOnly(): void
    {
        $ctx = new FakeContext();
        $hash = $ctx->hashPassword('correct horse');

        $this->assertTrue($ctx->verifyPassword('correct horse', $hash));
        $this->assertFalse($ctx->verifyPassword('wrong', $hash));
        $this->assertFalse($ctx->verifyPassword('correct horse', null));
    }

    public function testATokenHasItsClaimsAndItsLife(): void
    {
        $this->assertSame('{"claims":{"sub":7},"seconds":60}', (new FakeContext())->signToken(['sub' => 7], 60));
    }

    public function testDigestsAreBytesOrHex(): void
    {
        $crypto = (new FakeContext())->crypto;
        $this->assertSame('a9993e364706816aba3e25717850c26c9cd0d89d', $crypto->digestHex('sha1', 'abc'));
        $this->assertStringStartsWith("\xCB\x00\x75", $crypto->digest('sha384', 'abc'));
        $this->assertSame(hash_hmac('sha256', "\xFF\0", 'key'), $crypto->hmacHex('sha256', 'key', "\xFF\0"));
        $this->assertSame([true, false], [$crypto->equals('a', 'a'), $crypto->equals('0e1', '0e2')]);

        $this->expectExceptionMessage('an algorithm is sha1, sha256, sha384 or sha512');
        $crypto->digest('md5', 'abc');
    }

    public function testJsonIsSentWithItsType(): void
    {
        $url = 'https://example.com/';
        $ctx = (new FakeContext())->answering("send $url", new Response(201, ['ETag' => 'e'], '{"a":1}'));
        $response = $ctx->send('POST', $url, json: ['b' => 2]);

        $this->assertSame([true, 'e', ['a' => 1]], [$response->ok(), $response->header('etag'), $response->json()]);
        $this->assertSame(
            ['method' => 'POST', 'headers' => ['content-type' => ['application/json']], 'body' => '{"b":2}'],
            $ctx->calls()[0][1],
        );
    }

    public function testAnAnswerThatIsAnExceptionIsThrown(): void
    {
        $ctx = (new FakeContext())->answering('get notes', new NotFound());
        $this->expectException(NotFound::class);
        $ctx->records('notes')->get(1);
    }

    public function testACallWithNoAnswerFails(): void
    {
        $this->expectExceptionMessage('the test gave no answer for `count notes`');
        (new FakeContext())->records('notes')->count();
    }
}
