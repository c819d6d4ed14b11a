namespace Conformance.Tests.Machine;

/// <summary>sum, hd, uuencode and uudecode on the OS, against coreutils, hexdump and sharutils.</summary>
[Category("interop")]
internal sealed class EncodingTests
{
    // The ELKS guide's command, and the TLVC guide's, which has lost a space.
    private const string Hexdump = """hexdump -e '"%06.6_ax:" 8/1 " %02x" " " 8/1 " %02x" "  " ' -e '16/1 "%_p" "\n"'""",
        NarrowHexdump = """hexdump -e '"%06.6_ax:" 8/1 " %02x" " " 8/1 " %02x" " " ' -e '16/1 "%_p" "\n"'""",
        Pasted = "sed 's/ *$/\\r/'",
        FromWebPage = "sed 's/ /\\xc2\\xa0/g'";

    [TestCase("sum $f >theirs; conform sum $f | cmp - theirs; sum <$f >theirs; conform sum <$f | cmp - theirs")]
    [TestCase("uuencode $f name >theirs; conform uuencode $f name | cmp - theirs")]
    [TestCase("uuencode -m $f name >theirs; conform uuencode -m $f name | cmp - theirs")]
    [TestCase("conform uuencode $f copy | uudecode; cmp copy $f; test $(stat -c %a copy) = 751")]
    [TestCase($"uuencode $f copy | tr '`' ' ' | {Pasted} | conform uudecode; cmp copy $f; test $(stat -c %a copy) = 751")]
    [TestCase($"{Hexdump} $f | {Pasted} | conform hd -r | cmp - $f; {NarrowHexdump} $f | conform hd -r | cmp - $f")]
    [TestCase($"{Hexdump} $f >theirs; conform hd $f | cmp - theirs; cat $f zeros >more; conform hd more | conform hd -r | cmp - more")]
    [TestCase($"{Hexdump} $f | {FromWebPage} | conform hd -r | cmp - $f")]
    [TestCase($"uuencode $f copy | tr '`' ' ' | {FromWebPage} | conform uudecode; cmp copy $f")]
    public async Task AgreesWithTheOutside(string commands)
    {
        using var directory = new TemporaryDirectory();
        directory.Write("f0", "");
        directory.Write("f1", "12 34 56   ");
        directory.Write("f2", [.. Bytes.Random(70_000), .. new byte[100], .. "                 x  "u8]);
        directory.Write("zeros", new byte[1000]);

        (
            await Outside.RunAsync(
                "bash",
                [
                    "-ec",
                    $"set -o pipefail; PATH={Path.GetDirectoryName(Repository.Conform)}:$PATH; "
                        + $"chmod 751 f?; for f in f?; do {commands}; done",
                ],
                directory.Path
            )
        ).RequireSuccess();
    }

    [Test]
    public async Task SercatTakesARealTerminalOutOfEchoAndPutsItBack()
    {
        using var directory = new TemporaryDirectory();
        using var terminal = new PseudoTerminal(
            $"(until stty -a </dev/tty | grep -q ' -echo '; do sleep 0.05; done; echo ready) & {Repository.Conform} sercat >copy; stty -a",
            directory.Path
        );

        await terminal.AnswerAsync("ready", "a\x03\u0004b\r");
        while (new FileInfo(directory["copy"]).Length == 0)
            await Task.Delay(50);
        await Task.Delay(500);
        await terminal.AnswerAsync("", "\x04");
        await terminal.AnswerAsync("isig icanon iexten echo ", "");

        Assert.That(File.ReadAllText(directory["copy"]), Is.EqualTo("a\x03\u0004b\r"));
    }
}
