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
        if (recorded.Count == 0)
            throw new InputException($"{file}: the capture holds no FTP session from its greeting on");
        return recorded;
    }

    /// <summary>An FTP server speaks first, and its greeting starts with the digit 1 or 2.</summary>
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
        var pieces = replies
            .Select(piece => (piece.Packet, piece.Bytes, IsReply: true))
            .Concat(commands.Select(piece => (piece.Packet, piece.Bytes, IsReply: false)))
            .OrderBy(piece => piece.Packet);
        foreach (var (packet, piece, isReply) in pieces)
        {
            if (isReply)
            {
                if (!Hear(parser, piece.Span, collector))
                    break;
                continue;
            }

            var lines = (partial + WireText.Decode(piece.Span)).Split('\n');
            partial = lines[^1];
            foreach (var line in lines[..^1])
            {
                var command = SentCommand.FromWire(line.TrimEnd('\r'));
                if (command.Verb.Length == 0)
                    continue;
                collector.Send(command);
                sentAt[collector.Turns[^1]] = packet;
            }

            if (partial.Length > TranscriptParser.MaxUnescapedLineLength)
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

        if (!hasAllReplies)
            collector.Turns[^1].Remark = "The capture lacks packets from here on.";
        AttachData(collector.Turns, sentAt, fromServer);
        return collector.Turns;
    }

    /// <summary>Returns false once the rest cannot be read, because it is encrypted or is not FTP.</summary>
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

    /// <summary>The port of the data connection that a turn arranges, or null if it arranges none.</summary>
    private static int? DataPortOf(RecordedTurn turn)
    {
        if (turn.Verb is "PORT" or "EPRT")
            return DataChannel.PortIn(turn.Command!);
        if (turn is { Verb: "PASV" or "EPSV", Final: { IsSuccess: true } offer })
            return DataChannel.ParseOffer(offer)?.Port;
        return null;
    }

    /// <summary>Finds each transfer's data in the first flow that uses its port after the port was arranged.</summary>
    private void AttachData(List<RecordedTurn> session, Dictionary<RecordedTurn, int> sentAt, CapturedFlow fromServer)
    {
        int? port = null;
        var arrangedAt = 0;
        var isActive = false;
        foreach (var turn in session.Where(turn => turn.Command is not null))
        {
            if (turn.Verb is "PORT" or "EPRT" or "PASV" or "EPSV")
                isActive = turn.Verb is "PORT" or "EPRT";
            if (DataPortOf(turn) is { } newPort)
            {
                port = newPort;
                arrangedAt = sentAt[turn];
            }
            if (!Transcript.IsTransfer(turn.Verb) || port is null)
                continue;

            var listenerSends = isActive == Transcript.IsUpload(turn.Verb);
            var flow = _flows.Find(flow =>
                flow.FirstPacket > arrangedAt && (listenerSends ? flow.From : flow.To).Port == port && flow != fromServer
            );
            TakeData(turn, flow);
        }
    }

    private void TakeData(RecordedTurn turn, CapturedFlow? flow)
    {
        var remark = "The capture lacks some of this data.";
        if (flow is not null)
        {
            // A client that resets a download before the server's FIN has given it up.
            if (!Transcript.IsUpload(turn.Verb) && Reverse(flow)?.WasReset == true && flow.Length is null)
                turn.IsAbandoned = true;
            var pieces = flow.Reassemble(out var isComplete);
            if (isComplete)
            {
                _room -= pieces.Sum(piece => (long)piece.Bytes.Length);
                if (_room >= 0)
                {
                    turn.Data = [.. pieces.SelectMany(piece => piece.Bytes.ToArray())];
                    return;
                }
                remark = $"The data is left out, because a transcript holds at most {Transcript.MaxData >> 20} MiB.";
            }
        }

        if (turn.Replies.Exists(reply => !reply.IsRefusal))
            turn.Remark = remark;
    }
}
