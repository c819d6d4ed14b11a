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
            foreach (
                var template in turn
                    .Entries.OfType<ReplyEntry>()
                    .SelectMany(reply => reply.Texts)
                    .Append(turn.Command)
                    .OfType<Template>()
            )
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

    private static IEnumerable<byte[]> ImportSeeds(Corpus corpus) =>
        corpus
            .Recordings("ftp.")
            .Where((_, i) => i % 3 == 0)
            .SelectMany(
                (recording, i) =>
                {
                    (string, string)[] marks = [("> ", "< "), ("---> ", "<--- "), ("---> ", ""), ("Command:\t", "Response:\t")];
                    var (command, reply) = marks[i % marks.Length];
                    var log = recording
                        .Conversation.Where(line => line is ['>' or '<', ' ', ..])
                        .Select(line => (line[0] == '>' ? command : reply) + line[2..]);
                    var (simulator, capture) = (new Simulator(1), new MemoryStream());
                    var link = new EthernetLink(simulator);
                    using (new PcapWriter(link, simulator.Clock, capture))
                        recording.Frames.ForEach(frame => link.Observer!(frame));
                    return (byte[][])
                        [
                            WireText.Encode(
                                string.Join(
                                    '\n',
                                    [
                                        $"{reply}220 Hi",
                                        $"{command}USER u",
                                        $"{reply}331 More",
                                        $"{command}PASS hunter2",
                                        $"{reply}230 In",
                                        .. log,
                                    ]
                                )
                            ),
                            capture.ToArray(),
                        ];
                }
            );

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
