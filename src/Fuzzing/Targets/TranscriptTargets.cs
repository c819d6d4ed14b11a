using Conformance.Apps.Text;
using Conformance.Drivers.Links;
using Conformance.Fuzzing.Inputs;
using Conformance.Harness.Core.Text;
using Conformance.Harness.Ftp.Transcripts;
using Conformance.Harness.Ftp.Transcripts.Import;
using Conformance.Harness.Text;
using Conformance.Stack.Simulation;
using static Conformance.Fuzzing.Inputs.InvariantException;

namespace Conformance.Fuzzing.Targets;

/// <summary>Transcripts, and the logs and captures that become transcripts.</summary>
internal static class TranscriptTargets
{
    public static IEnumerable<FuzzTarget> All =>
        [
            new("transcript", "Transcripts: each is refused, or can be staged and matches what it renders", Transcripts, _ =>
                TextTargets.Encoded(
                    Transcript.Starters.Values.Concat(
                        Corpus.Strings("client.", "urlget.").Where(text => text.StartsWith(Transcript.Magic, StringComparison.Ordinal))
                    )
                )
            ),
            new(
                "import",
                "Logs and captures: each is refused, or becomes a transcript that can be read and has no password",
                Import,
                ImportSeeds
            ),
        ];

    private static void Transcripts(byte[] input)
    {
        if (TextTargets.UnlessRefused(() => TranscriptParser.Parse(("t", TextFile.Decode(input, "t")))) is not { } transcript)
            return;
        _ = new FileModel(transcript, new Dictionary<string, string>()).UncheckedUploads.Count();
        foreach (var turn in transcript.Turns)
        {
            turn.RenderData(new Dictionary<string, string>());
            var replyTexts = turn.Entries.OfType<ReplyEntry>().SelectMany(reply => reply.Texts);
            foreach (var template in replyTexts.Append(turn.Command).OfType<Template>())
            {
                // An example after a colon is the writer's own, and need not match.
                var values = new Dictionary<string, string>();
                Require(
                    template.Matches(template.Render(values), values)
                        || template.Source.Contains(':', StringComparison.Ordinal)
                        || template.Captures.Any(),
                    "a line does not match what it renders"
                );
            }
        }
    }

    private static IEnumerable<byte[]> ImportSeeds(Corpus corpus)
    {
        // These are the lines of commands and replies in various logs. Their text takes the place of the $.
        (string Command, string Reply)[] formats =
        [
            ("> $", "< $"),
            ("---> $", "<--- $"),
            ("---> $", "$"),
            ("Command:\t$", "Response:\t$"),
            ("> Command:  $", "> Response: $ [3ms]"),
            ("*cmd* '$'", "*resp* '$'"),
            ("[pid 7] FTP command: Client \"x.x.x.x\", \"$\"", "[pid 7] FTP response: Client \"***\", \"$\""),
            ("=> Send header, 9 bytes\n0000: $", "<= Recv header, 9 bytes\n0000: $"),
            ("12:00:01 Příkaz: $", "12:00:01 Odpověď: $"),
            ("$", "$"),
        ];
        foreach (var (index, recording) in corpus.Recordings("ftp.").Where((_, i) => i % 3 == 0).Index())
        {
            var format = formats[index % formats.Length];
            yield return LogOf(recording, format.Command, format.Reply);
            yield return CaptureOf(recording);
        }
    }

    /// <summary>The log starts with a login, so that there is a password to hide.</summary>
    private static byte[] LogOf(Recording recording, string commandLine, string replyLine)
    {
        string[] login = ["< 220 Hi", "> USER u", "< 331 More", "> PASS hunter2", "< 230 In"];
        var lines = login
            .Concat(recording.Conversation)
            .Where(line => line is ['>' or '<', ' ', ..])
            .Select(line => (line[0] == '>' ? commandLine : replyLine).Replace("$", line[2..], StringComparison.Ordinal));
        return WireText.Encode(string.Join('\n', lines));
    }

    private static byte[] CaptureOf(Recording recording)
    {
        var simulator = new Simulator(1);
        var link = new EthernetLink(simulator);
        var capture = new MemoryStream();
        using (new PcapWriter(link, simulator.Clock, capture))
            recording.Frames.ForEach(frame => link.Observer!(frame));
        return capture.ToArray();
    }

    private static void Import(byte[] input)
    {
        try
        {
            Require(
                !Importer.Import("log", input).Contains("\n> PASS hunter2", StringComparison.Ordinal),
                "a password is in the transcript"
            );
        }
        catch (InputException error)
        {
            Require(!error.Message.StartsWith("the transcript of", StringComparison.Ordinal), "what was imported cannot be read");
        }
    }
}
