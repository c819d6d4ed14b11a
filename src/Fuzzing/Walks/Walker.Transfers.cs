using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.Transcripts;
using Conformance.Stack.Files;
using static Conformance.Fuzzing.Walks.Expectation;

namespace Conformance.Fuzzing.Walks;

/// <content>The moves that use a data connection.</content>
internal sealed partial class Walker
{
    private const string NoActiveMode = "a walk has lost an active-mode connection";
    private const int Readable = 64;

    private int _uploads;

    /// <summary>Each upload has other bytes. Short ones are letters, so that a transcript reads well.</summary>
    private byte[] DataFor(Move move)
    {
        var bytes = new byte[move.Length];
        new Random(++_uploads).NextBytes(bytes);
        if (_model.IsText == false)
            return move.Length > Readable ? bytes : Array.ConvertAll(bytes, value => (byte)('a' + value % 26));
        return [.. bytes.Chunk(Readable / 2).SelectMany(line => line.Select(value => (byte)('a' + value % 26)).Concat("\r\n"u8.ToArray()))];
    }

    private async Task<bool> PrepareAsync(string command)
    {
        var isActive = command is "PORT" or "EPRT" && !world.Context.Knowledge.ActiveModeFailed;
        var isIpv6 = DataChannel.ProtocolOf(Probe.OwnAddress) == 2;
        Pending = command = isActive
            ? isIpv6
                ? "EPRT"
                : command
            : command == "EPSV"
                ? command
                : world.Context.Knowledge.DataCommand;
        var reply = await Probe.PrepareDataAsync(command);
        var (line, answer) = command switch
        {
            "PASV" => (command, "227 ({h1,h2,h3,h4},{p1,p2})"),
            "EPSV" => (command, "229 (|||{port}|)"),
            "PORT" => ("PORT {h1,h2,h3,h4},{p1,p2}", "200"),
            _ => ("EPRT |{protocol}|{address}|{port}|", "200"),
        };
        if (transcript.Judge(line, reply, Anything))
            transcript.Lines[^1] = $"< {answer}";
        return reply.IsSuccess;
    }

    /// <summary>An offset that was never used must not outlive a REST 0.</summary>
    private async Task RestartForNothingAsync(Move move)
    {
        if (await SendAsync($"REST {move.Offset}", Anything) is not null)
            await ClearRestartAsync();
    }

    private async Task ClearRestartAsync() =>
        _ = await SendAsync("REST 0", Anything) ?? throw new SkipException("the restart offset is not known");

    /// <summary>Null if the server refuses it or anything that leads up to it.</summary>
    private async Task<ProbeTransfer?> TransferAsync(
        Move move,
        int offset,
        byte[]? upload,
        Expectation expectation,
        Func<ProbeTransfer, IEnumerable<string>> data
    )
    {
        if (!await PrepareAsync(move.DataCommand))
            return null;
        var isActive = Pending is "PORT" or "EPRT";
        if (offset > 0 && await SendAsync($"REST {offset}", Success()) is null)
            return null;
        var line = Pending = LineFor(move);
        ProbeTransfer transfer;
        try
        {
            transfer = await Probe.StartTransferAsync(OnWire(line), ProbeTransfer.DefaultLimit * 4);
            if (upload is not null)
                await transfer.WriteAsync(Content.Of(upload), Pace.ForUpload(upload.Length));
            await transfer.FinishAsync(Pace.Full);
        }
        catch (ViolationException) when (isActive)
        {
            // A firewall may be to blame. If it is the server, passive mode will show it too.
            world.Context.Knowledge.ActiveModeFailed = true;
            throw new SkipException(NoActiveMode);
        }
        if (transcript.Judge(line, transfer.Reply, expectation, data(transfer)))
            return transfer;
        if (upload is not null && transfer.Preliminary is not null)
            throw new SkipException("an upload failed half way, and may have left anything");
        if (offset > 0)
            await ClearRestartAsync();
        return null;
    }

    private async Task UploadAsync(Move move)
    {
        var (path, data, old) = (move.Subject, DataFor(move), _model.ContentAt(move.Subject));
        // Only within the file, and only to its end or beyond: RFC 3659 leaves the rest open.
        var offset =
            move.Offset > 0 && _model.IsText == false && old is not null
                ? Math.Clamp(move.Offset, Math.Max(0, old.Length - data.Length), old.Length)
                : 0;
        var expectation = _model.IsDirectory(path) ? Refusal("that is a directory") : Creating(move, _model.IsText, offset > 0);
        if (await TransferAsync(move, offset, data, expectation, _ => new TranscriptWriter([]).DataLines(move.Verb, data)) is null)
            return;
        var kept = move.Verb == "APPE" && _model.Exists(path) ? old : old?[..offset] ?? [];
        _model.Put(
            path,
            new ModelFile(
                kept is null || _model.IsText is null ? null : [.. kept, .. data],
                _model.IsText == true,
                offset > 0 ? "REST" : move.Verb
            )
        );
    }

    private async Task DownloadAsync(Move move)
    {
        var content = _model.ContentAt(move.Subject);
        var offset = _model.IsText == false ? Math.Min(move.Offset, content?.Length ?? 0) : 0;
        var expectation =
            !_model.Exists(move.Subject) ? Refusal("there is no such file")
            : _model.IsDirectory(move.Subject) ? Anything
            : Works(move, reads: true, _model.IsText, offset > 0, offset > 0 && offset == content!.Length);
        var expected = content?[offset..];
        if (
            await TransferAsync(move, offset, null, expectation, _ => new TranscriptWriter([]).DataLines(move.Verb, expected))
                is { } transfer
            && expected is not null
            && transfer.Data.DifferenceFrom(Content.Of(expected)) is { } difference
        )
        {
            throw WrongContent(move with { Offset = offset }, $"\"{LineFor(move)}\" brought {difference}");
        }
    }

    private async Task ListAsync(Move move)
    {
        // A listing of a file or of nothing may be an error, empty, or the name itself.
        if (!_model.IsDirectory(move.Subject))
            return;
        var children = _model.Children(move.Subject).ToList();
        List<string> Found(ProbeTransfer transfer) =>
            [.. DataComparison.EntriesOf(move.Verb, WireText.Decode(transfer.Data.Bytes)).Select(entry => entry.Name)];
        // Some servers leave directories out of NLST.
        List<string> Wanted(ProbeTransfer transfer) =>
            [
                .. children
                    .Where(path => move.Verb == "MLSD" || !_model.IsDirectory(path) || Found(transfer).Contains(UnixPath.Name(path)))
                    .Select(UnixPath.Name),
            ];
        var expectation = children.Exists(path => !_model.IsDirectory(path)) ? Works(move, reads: false, _model.IsText) : Anything;
        if (
            await TransferAsync(move, 0, null, expectation, transfer =>
                Wanted(transfer).Select(name => $@"<< {(move.Verb == "MLSD" ? "{*:type=file;} " : "")}{name}\r\n")
            )
            is not { } listing
        )
        {
            return;
        }

        if (Wanted(listing).Except(Found(listing)).FirstOrDefault() is { } missing)
            throw new Disagreement("a listing lacks a name", $"\"{LineFor(move)}\" does not list \"{missing}\"");
        if (Found(listing).Except(Wanted(listing)).FirstOrDefault() is { } extra)
            throw new Disagreement("a listing has a name too many", $"\"{LineFor(move)}\" lists \"{extra}\", which is not there");
    }
}
