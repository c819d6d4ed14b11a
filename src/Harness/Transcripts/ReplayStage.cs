using Conformance.Apps.Text;
using Conformance.Harness.Probes;
using Conformance.Harness.Running;
using Conformance.Harness.Steps;
using Conformance.Stack.Files;

namespace Conformance.Harness.Transcripts;

/// <summary>
/// Makes a scratch directory stand in for the root of the server that a transcript was made with: it puts the files there
/// that the transcript takes for granted, and translates paths both ways. In place, it does none of that.
/// </summary>
internal sealed class ReplayStage(FtpLab lab, Transcript transcript, Dictionary<string, string> values)
{
    private readonly FileModel _model = new(transcript, values);

    private bool IsInPlace => lab.Context.Site.InPlace;

    private string Root => lab.Workspace.Path.TrimEnd('/');

    public async Task PrepareAsync()
    {
        if (IsInPlace || _model.Prerequisites.Count == 0)
            return;
        try
        {
            var probe = await lab.InspectorAsync();
            lab.Context.Conversation.Note(
                $"{_model.Prerequisites.Count} files and directories that the transcript takes for granted are made"
            );
            lab.Context.Conversation.IsMuted = true;
            foreach (var needed in _model.Prerequisites)
            {
                var name = needed.Path[1..];
                if (name.AsSpan().ContainsAny("\r\n\0"))
                    throw new FeatureException($"cannot make \"{name}\", which the transcript takes for granted");
                var reply = needed.IsDirectory
                    ? await probe.SendAsync($"MKD {name}")
                    : (
                        await probe.TransferAsync($"STOR {name}", needed.IsText ? "A" : "I", lab.ForUpload(Content.Of(needed.Content)))
                    ).Reply;
                reply.RequireSuccess();
            }

            await lab.MakeRoomAsync();
        }
        catch (ViolationException violation) when (!violation.IsTransient)
        {
            throw new FeatureException(
                $"cannot make the files that the transcript takes for granted: {violation.Message}; --in-place uses the server's own"
            );
        }
        finally
        {
            lab.Context.Conversation.IsMuted = false;
        }
    }

    /// <summary>After a login, goes to where the transcript's client found itself.</summary>
    public async Task EnterAsync(FtpProbe probe)
    {
        lab.Context.Conversation.IsMuted = true;
        try
        {
            await lab.ReturnAsync(probe);
            if (!IsInPlace && _model.Home != UnixPath.Root)
                (await probe.SendAsync($"CWD {_model.Home[1..]}")).RequireSuccess();
        }
        finally
        {
            lab.Context.Conversation.IsMuted = false;
        }
    }

    /// <summary>A path that is absolute, or that climbs above the transcript's root, becomes one in the scratch directory.</summary>
    public string Localize(string line, string? directory)
    {
        if (IsInPlace || directory is null || !UnixPath.IsWithin(directory, lab.Workspace.Path))
            return line;
        var command = SentCommand.Parse(line);
        if (command.Verb is "CDUP" or "XCUP")
            return directory == lab.Workspace.Path ? $"CWD {directory}" : line;
        var path = Workspace.PathIn(command);
        if (path.Length == 0 || (path[0] != '/' && UnixPath.IsWithin(UnixPath.Resolve(directory, path), lab.Workspace.Path)))
            return line;
        var inside = UnixPath.Resolve(lab.Workspace.Delocalize(directory[Root.Length..]), path);
        return line[..^path.Length] + (inside == UnixPath.Root ? lab.Workspace.Path : Root + inside);
    }

    public FtpReply Delocalize(FtpReply reply) =>
        reply with
        {
            Lines = [.. reply.Lines.Select(Delocalize)],
            Command = reply.Command with { Argument = Delocalize(reply.Command.Argument) },
        };

    public byte[] Delocalize(ReceivedData listing) =>
        WireText.Encode(
            string.Join(
                '\n',
                WireText.Decode(listing.Bytes).Split('\n').Where(line => line.Length == 0 || lab.Workspace.Owns(line)).Select(Delocalize)
            )
        );

    /// <summary>A 226 does not prove that an upload was stored, so what the transcript did not fetch again is fetched now.</summary>
    public async Task CheckUploadsAsync()
    {
        foreach (var (path, upload) in IsInPlace ? [] : _model.UncheckedUploads)
        {
            await lab.LeaveAsync();
            var back = await (await lab.InspectorAsync()).TransferAsync($"RETR {path[1..]}", "I", limit: lab.DownloadLimit);
            // An account may be allowed to store what it cannot fetch.
            if (
                back.Reply.IsSuccess
                && new DataComparison(transcript, upload, values).OfContent(back.Data.Bytes, "the server stored") is { } mismatch
            )
            {
                throw mismatch;
            }
        }
    }

    private string Delocalize(string text) =>
        IsInPlace || Root.Length == 0
            ? lab.Workspace.Delocalize(text)
            : lab.Workspace.Delocalize(
                text.Replace($"{Root}/", "/", StringComparison.Ordinal).Replace(Root, "/", StringComparison.Ordinal)
            );
}
