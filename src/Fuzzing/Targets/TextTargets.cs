using Conformance.Apps.Files;
using Conformance.Apps.Ftp;
using Conformance.Apps.Ftp.Client;
using Conformance.Apps.Ftp.Interpreter;
using Conformance.Apps.Machine;
using Conformance.Apps.Machine.Shell;
using Conformance.Apps.Programs;
using Conformance.Apps.Text;
using Conformance.Apps.Transfer;
using Conformance.Drivers.Links;
using Conformance.Fuzzing.Inputs;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Text;
using Conformance.Stack.Files;
using static Conformance.Fuzzing.Inputs.InvariantException;

namespace Conformance.Fuzzing.Targets;

/// <summary>The files and the lines that people write.</summary>
internal static class TextTargets
{
    public static IEnumerable<FuzzTarget> All =>
        [
            new("url", "URLs: no line end reaches a command, no password an error, and the parts survive a round trip", Urls, _ =>
                Encoded(
                    Corpus
                        .Strings("urlget.", "client.fetch")
                        .SelectMany(text => text.Split(' '))
                        .Where(word => word.Contains("://", StringComparison.Ordinal))
                )
            )
            {
                Separator = [(byte)'/'],
            },
            new(
                "netrc",
                ".netrc: an error has its line, and CRLF changes nothing",
                input =>
                {
                    RequireSameHoweverSaved(input, text => EntryIn(new Netrc(text)));
                    RequireSameHoweverSaved(input, text => EntryIn(new Netrc(text, isForgiving: true)));
                },
                _ => Encoded(Corpus.Strings("client.netrc").Where(text => text.Contains("login", StringComparison.Ordinal)))
            ),
            new(
                "bootopts",
                "/bootopts: an error has its line, and CRLF changes nothing",
                input => RequireSameHoweverSaved(input, DescribeBootOptions),
                _ => Encoded(Corpus.Strings("bootopts.", "cards.", "netbufs.").Where(text => text.Contains('=', StringComparison.Ordinal)))
            ),
            new("lines", "The lines of the shell and of ftp, macros, nmap, wildcards, net.cfg, hosts and hostfwd rules", Lines, _ =>
                Encoded(Corpus.Strings("shell.", "client.macro", "client.many", "bootopts.files", "qemu.profile"))
            ),
            new("hd", "hd -r: any text is restored or refused, and any bytes survive a round trip", Dump, _ =>
                Encoded(Corpus.Strings("encodings.").Where(text => text.Contains("0000", StringComparison.Ordinal)))
            ),
            new("uudecode", "uudecode: nothing is written outside the directory, and any bytes survive a round trip", Uu, _ =>
                Encoded(Corpus.Strings("encodings.").Where(text => text.Contains("begin", StringComparison.Ordinal)))
            ),
        ];

    public static IEnumerable<byte[]> Encoded(IEnumerable<string> texts) => texts.Select(text => WireText.Encode(text));

    /// <summary>Returns the default if the input is refused in the way that it should be.</summary>
    public static T? UnlessRefused<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error)
            when (error is InputException or CommandException || (error is FormatException refusal && !IsFromRuntime(refusal)))
        {
            return default;
        }
    }

    private static void Urls(byte[] input)
    {
        var text = WireText.Decode(input);
        if (UnlessRefused(() => Url.Parse(text)) is { } url)
        {
            Require(
                Url.Of(url.Scheme, url.Authority, url.Path) == url with { User = null, Password = null },
                "a host and a port do not survive a round trip"
            );
            Require(
                Url.EscapeUnsafe(url.Path + url.Authority).All(letter => letter is > ' ' and < '\x7F'),
                "a request line would be broken"
            );
            if (UnlessRefused(() => FtpPath.OfUrl(url.Path)) is { } path)
            {
                Require(
                    !string.Concat([.. path.Directories, path.Name]).AsSpan().ContainsAny("\r\n\0"),
                    "a line end would reach a command"
                );
            }
        }
        if (UnlessRefused(() => FtpUrl.Parse(text)) is { } site)
        {
            Require(
                !$"{site.User}{site.Password}{site.Directory}".AsSpan().ContainsAny("\r\n\0")
                    && FtpUrl.Parse($"{site}").Authority == site.Authority,
                "a server's URL does not survive a round trip"
            );
        }
    }

    private static string DescribeBootOptions(string text)
    {
        var options = new BootOptions(text);
        return string.Join(' ', [.. options.Cards.Values, .. options.Warnings, .. options.Variables.Values, options.Buffers]);
    }

    private static void RequireSameHoweverSaved(byte[] input, Func<string, string> read)
    {
        string Result(string saved)
        {
            var text = SavedText.Decode(WireText.Encode(saved));
            try
            {
                return read(text);
            }
            catch (FormatException error)
            {
                Require(
                    int.TryParse(error.Message.Split(':')[0], out var line) && line <= text.Count('\n') + 1,
                    "an error does not name its line"
                );
                return error.Message;
            }
        }

        // The input goes after a first line of ours, because the start of a file decides its encoding.
        var plain = $"##\n{WireText.Decode(input).Replace('\r', '\n')}";
        Require(
            Result(plain) == Result($"\uFEFF{plain.Replace("\n", "\r\n", StringComparison.Ordinal)}"),
            "CRLF or a byte order mark changes the meaning"
        );
    }

    private static void Lines(byte[] input)
    {
        var text = WireText.Decode(input);
        var disk = new MemoryFileSystem(TimeProvider.System);
        var macros = new Macros();
        Array.ForEach(["/a.c", "/l/b.c", "/l/.dot", "/l/sub/c h"], path => disk.WriteAll(path, []));
        disk.WriteAll(Distribution.NetConfig, input);
        UnlessRefused(() => Distribution.ReadVariables(disk, Distribution.NetConfig, _ => "x"));
        UnlessRefused(() => HostForward.ParseAll(text));
        HostsFile.Find(text, "mine");
        foreach (var line in text.Split('\n').Where(line => line.Length <= InputReader.MaxLine))
        {
            var pipelines = UnlessRefused(() => ShellSyntax.Parse(line)) ?? [];
            foreach (var word in pipelines.SelectMany(pipeline => pipeline.Commands).SelectMany(command => command.Words))
                Glob.Expand(disk, "/", ShellSyntax.Expand(word, _ => "*", asPattern: true), "/l");

            var typed = new Apps.Ftp.Interpreter.CommandLine(line);
            var quoted = string.Join(' ', typed.Words.Select(Apps.Ftp.Interpreter.CommandLine.Quote));
            var retyped = new Apps.Ftp.Interpreter.CommandLine($"x {quoted}");
            Require(retyped.Arguments.SequenceEqual(typed.Words), "quoted words are not read back");
            Require(Glob.Expand(disk, "/", Glob.Escape(line), "/l") is [var same] && same == line, "an escaped name is expanded");
            new NameMapper { Mapping = (typed.At(1) ?? "", typed.From(2)), Translation = (typed.At(1) ?? "", typed.At(0) ?? "") }.Apply(
                "my.file.old"
            );
            UnlessRefused(() =>
            {
                macros.Define("m", [line]);
                return macros.Expand("m", ["a b", "c"]).Count();
            });
        }
    }

    private static byte[] Through(Main program, string line, byte[] input) =>
        Sandbox.RunProgram(program, line, input, _ => throw new InvariantException("a connection was made"));

    private static void Dump(byte[] input)
    {
        // A star may rightly stand for gigabytes, so this goes to a disk that is soon full.
        Sandbox.RunProgram(
            (name, arguments, process, cancellation) =>
                HexDump.RunAsync(name, arguments, process with { Output = process.Files.Write("/work/out") }, cancellation),
            "hd -r",
            input,
            _ => new([])
        );
        Require(
            Through(HexDump.RunAsync, "hd -r", Through(HexDump.RunAsync, "hd", input)).SequenceEqual(input),
            "bytes do not survive a round trip"
        );
    }

    private static void Uu(byte[] input)
    {
        Through(UuPrograms.DecodeAsync, "uudecode", input);
        var encoded = Through(UuPrograms.EncodeAsync, input.Length % 4 == 0 ? "uuencode -m -- -" : "uuencode -- -", input);
        var pasted = WireText.Decode(encoded).Replace('`', ' ').Split('\n').Select(line => $"{line.TrimEnd()}\r\n");
        Require(
            Through(UuPrograms.DecodeAsync, "uudecode", encoded).SequenceEqual(input)
                && Through(UuPrograms.DecodeAsync, "uudecode", WireText.Encode(string.Concat(pasted))).SequenceEqual(input),
            "bytes do not survive a round trip"
        );
    }

    private static string EntryIn(Netrc netrc) =>
        netrc.Find("10.0.2.15", null) is { } entry ? $"{entry with { Macros = [] }} {entry.Macros.Count}" : "";
}
