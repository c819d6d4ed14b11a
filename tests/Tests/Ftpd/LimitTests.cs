using System.Buffers;
using System.Text;
using Conformance.Apps.Ftp;
using Conformance.Apps.Ftp.Server;

namespace Conformance.Tests.Ftpd;

internal sealed class LimitTests
{
    [Test]
    public async Task OneClientTooManyIsTurnedAwayUntilAnotherLeaves()
    {
        await using var server = new NativeFtpd(NativeFtpd.Plain with { MaxConnections = 1 });
        using var first = await RawSession.OpenAsync(server.EndPoint);

        using var second = await RawSession.OpenAsync(server.EndPoint, logIn: false);
        Assert.That(second.Greeting, Does.StartWith("421 "));

        await first.SendAsync("QUIT");
        Assert.That(
            async () => (await RawSession.OpenAsync(server.EndPoint, logIn: false)).Greeting,
            Does.StartWith("220 ").After(10_000, 10)
        );
    }

    [Test]
    public async Task TheThirdWrongPasswordEndsTheSessionEvenAcrossRein()
    {
        await using var server = new NativeFtpd();
        using var session = await RawSession.OpenAsync(server.EndPoint, logIn: false);

        var codes = new List<string>();
        foreach (var command in (string[])["USER tester", "PASS a", "USER nobody", "PASS secret", "REIN", "USER tester", "PASS c"])
            codes.Add((await session.SendAsync(command))[..3]);

        Assert.That(string.Join(' ', codes), Is.EqualTo("331 530 331 530 220 331 421"));
        Assert.That(await session.ReadAsync(), Is.Empty);
    }

    [TestCase(FtpServerOptions.MaxLineLength, null)]
    [TestCase(FtpServerOptions.MaxLineLength + 1, 500)]
    public void ALineHasALimit(int length, int? code) =>
        Assert.That(Parse($"{new string('x', length)}\r\nNOOP\r\n").Select(line => line.Problem?.Code), Is.EqualTo((int?[])[code, null]));

    [Test]
    public void ALineFeedInsideANameIsNotASecondCommand() =>
        Assert.That(Parse("STOR a\r\0\nDELE b\r\n").Single().Problem?.Code, Is.EqualTo(501));

    [Test]
    public void TelnetOptionsAreRefused()
    {
        var parser = new CommandParser();
        var lines = ((byte[])[255, 253, 1, (byte)'N', 255, 251, 3, .. "OOP"u8, 255, 254, 1, .. "\r\n"u8])
            .Select(parser.Push)
            .OfType<CommandLine>()
            .ToList();

        Assert.That(lines.Single().Verb, Is.EqualTo("NOOP"));
        Assert.That(parser.Refusals, Is.EqualTo((byte[])[255, 252, 1, 255, 254, 3]));
    }

    [Seeded(MaxTest = 500)]
    public void TextAndRecordsRoundTripHoweverTheyAreCut(byte[] choices, byte cut, bool records)
    {
        // A CR of the file's own in front of an LF is the one thing that ASCII type does not keep.
        var file = Encoding.Latin1.GetBytes(
            string.Concat(choices.Select(choice => ((string[])["\n", "\rx", "a", "\xFF", "\x01"])[choice % 5]))
        );

        var wire = Convert(records ? new RecordEncoder() : new AsciiEncoder(), file, 1 + cut % 7);

        Assert.That(Convert(records ? new RecordDecoder() : new AsciiDecoder(), wire, 1 + cut % 3), Is.EqualTo(file));
        Assert.That(Encoding.Latin1.GetString(wire), Does.Not.Match(records ? "\n" : "(?<!\r)\n"));
    }

    private static List<CommandLine> Parse(string text) =>
        [.. Encoding.Latin1.GetBytes(text).Select(new CommandParser().Push).OfType<CommandLine>()];

    private static byte[] Convert(Transcoder transcoder, byte[] input, int piece)
    {
        var output = new ArrayBufferWriter<byte>();
        foreach (var chunk in input.Chunk(piece))
            transcoder.Convert(chunk, output);
        transcoder.Finish(output);
        return output.WrittenSpan.ToArray();
    }
}
