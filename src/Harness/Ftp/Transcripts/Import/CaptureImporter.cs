using Conformance.Apps.Text;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Text;

namespace Conformance.Harness.Ftp.Transcripts.Import;

/// <summary>Finds the FTP sessions in a capture, on any port, with their data.</summary>
internal sealed class CaptureImporter(string file, byte[] bytes)
{
    private readonly List<CapturedFlow> _flows = TcpFlows.In(new CaptureFile(file, bytes));
    private long _room = Transcript.MaxData;

    public IReadOnlyList<RecordedTurn> Read()
    {
        var recorded = _flows.Where(IsFromServer).SelectMany(Session).ToList();
        return recorded.Count > 0 ? recorded : throw new InputException($"{file}: the capture holds no FTP session from its greeting on");
    }

    private static bool IsFromServer(CapturedFlow flow) =>
        flow.Reassemble(out _) is [var (_, first), ..] && first.Span is [(byte)'1' or (byte)'2', ..];

    private CapturedFlow? Reverse(CapturedFlow flow) =>
        _flows
            .Where(other => other.From.Equals(flow.To) && other.To.Equals(flow.From))
            .MinBy(other => Math.Abs(other.FirstPacket - flow.FirstPacket));

    private List<RecordedTurn> Session(CapturedFlow fromServer)
    {
        var replies = fromServer.Reassemble(out var hasAllReplies);
        if (Reverse(fromServer)?.Reassemble(out _) is not [_, ..] commands)
            return [];
        var collector = new TurnCollector();
        var parser = new ReplyParser(_ => { }, (_, _) => { });
        var sentAt = new Dictionary<RecordedTurn, int>();
        var partial = "";
        foreach (
            var (packet, piece, isReply) in replies
                .Select(piece => (piece.Packet, piece.Bytes, true))
                .Concat(commands.Select(piece => (piece.Packet, piece.Bytes, false)))
                .OrderBy(piece => piece.Packet)
        )
        {
            if (isReply && !Hear(parser, piece.Span, collector))
                break;
            if (isReply)
                continue;
            var lines = (partial + WireText.Decode(piece.Span)).Split('\n');
            partial = lines[^1];
            foreach (
                var command in lines[..^1]
                    .Select(line => SentCommand.FromWire(line.TrimEnd('\r')))
                    .Where(command => command.Verb.Length > 0)
            )
            {
                collector.Send(command);
                sentAt[collector.Turns[^1]] = packet;
            }

            if (partial.Length > TranscriptParser.MaxLineLength / 8)
                break;
        }

        // Mail servers also greet with 220.
        if (collector.Turns[0].Final?.Code != 220 || !collector.Turns.Exists(turn => turn.Verb is "USER" or "AUTH" or "FEAT"))
            return [];
        if (collector.Turns[^1] is { Verb: "AUTH", Final.Code: 234 })
        {
            throw new InputException(
                $"{file}: the session with {fromServer.From} is encrypted; capture one without TLS, or import the client's log"
            );
        }

        collector.Turns[^1].Remark = hasAllReplies ? null : "The capture lacks packets from here on.";
        AttachData(collector.Turns, sentAt, fromServer);
        return collector.Turns;
    }

    /// <summary>False once the rest cannot be read: it is encrypted, or not FTP.</summary>
    private static bool Hear(ReplyParser parser, ReadOnlySpan<byte> piece, TurnCollector collector)
    {
        parser.Feed(piece);
        try
        {
            while (parser.Next() is { } reply)
                collector.Hear(reply);
            return collector.Turns[^1] is not { Verb: "AUTH", Final.Code: 234 };
        }
        catch (ViolationException)
        {
            return false;
        }
    }

    private void AttachData(List<RecordedTurn> session, Dictionary<RecordedTurn, int> sentAt, CapturedFlow fromServer)
    {
        (int Port, int Since)? arranged = null;
        foreach (var turn in session.Where(turn => turn.Command is not null))
        {
            var port =
                turn.Verb is "PORT" or "EPRT" ? DataChannel.PortIn(turn.Command!)
                : turn is { Verb: "PASV" or "EPSV", Final: { IsSuccess: true } offer } ? DataChannel.ParseOffer(offer)?.Port
                : null;
            arranged = port is null ? arranged : (port.Value, sentAt[turn]);
            if (!Transcript.IsTransfer(turn.Verb) || arranged is not var (number, since))
                continue;

            var isActive =
                session.TakeWhile(earlier => earlier != turn).Last(earlier => earlier.Verb is "PORT" or "EPRT" or "PASV" or "EPSV").Verb
                is "PORT"
                    or "EPRT";
            var listenerSends = isActive == Transcript.IsUpload(turn.Verb);
            var flow = _flows.Find(flow =>
                flow.FirstPacket > since && (listenerSends ? flow.From : flow.To).Port == number && flow != fromServer
            );
            var isComplete = false;
            var pieces = flow?.Reassemble(out isComplete) ?? [];
            turn.IsAbandoned |=
                flow is not null && !Transcript.IsUpload(turn.Verb) && Reverse(flow)?.WasReset == true && flow.Length is null;
            if (isComplete && (_room -= pieces.Sum(piece => (long)piece.Bytes.Length)) >= 0)
            {
                turn.Data = [.. pieces.SelectMany(piece => piece.Bytes.ToArray())];
            }
            else if (turn.Replies.Exists(reply => !reply.IsRefusal))
            {
                turn.Remark = isComplete
                    ? $"The data is left out, because a transcript holds at most {Transcript.MaxData >> 20} MiB."
                    : "The capture lacks some of this data.";
            }
        }
    }
}
