using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.World;
using Conformance.Stack.Files;

namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>
/// Makes a scratch directory stand in for the root of the server that a transcript was made with: it puts the files there
/// that the transcript takes for granted, and translates paths both ways. With --in-place it does none of that.
/// </summary>
internal sealed class ReplayStage(FtpWorld world, Transcript transcript, Dictionary<string, string> values)
{
    private readonly FileModel _model = new(transcript, values);

    private bool IsInPlace => world.Context.Site.InPlace;

    private string Root => world.Workspace.Path.TrimEnd('/');

    public async Task PrepareAsync()
    {
        if (IsInPlace || _model.Prerequisites.Count == 0)
            return;
        try
        {
            var probe = await world.InspectorAsync();
            world.Context.Conversation.Note(
                $"{_model.Prerequisites.Count} files and directories that the transcript takes for granted are made"
            );
            world.Context.Conversation.IsMuted = true;
            foreach (var needed in _model.Prerequisites)
            {
                var name = needed.Path[1..];
                if (name.AsSpan().ContainsAny("\r\n\0"))
                    throw new FeatureException($"cannot make \"{name}\", which the transcript takes for granted");
                if (needed.IsDirectory)
                {
                    (await probe.SendAsync($"MKD {name}")).RequireSuccess();
                    continue;
                }
                var upload = world.ForUpload(Content.Of(needed.Content));
                var transfer = await probe.TransferAsync($"STOR {name}", needed.IsText ? "A" : "I", upload);
                transfer.Reply.RequireSuccess();
            }

            await world.MakeRoomAsync();
        }
        catch (ViolationException violation) when (!violation.IsTransient)
        {
            throw new FeatureException(
                $"cannot make the files that the transcript takes for granted: {violation.Message}; --in-place uses the server's own"
            );
        }
        finally
        {
            world.Context.Conversation.IsMuted = false;
        }
    }

    /// <summary>After a login, goes to where the transcript's client found itself.</summary>
    public async Task EnterAsync(FtpProbe probe)
    {
        world.Context.Conversation.IsMuted = true;
        try
        {
            await world.ReturnAsync(probe);
            if (!IsInPlace && _model.Home != UnixPath.Root)
                (await probe.SendAsync($"CWD {_model.Home[1..]}")).RequireSuccess();
        }
        finally
        {
            world.Context.Conversation.IsMuted = false;
        }
    }

    /// <summary>A path that is absolute, or that climbs above the transcript's root, becomes one in the scratch directory.</summary>
    public string Localize(string line, string? directory)
    {
        if (IsInPlace || directory is null || !UnixPath.IsWithin(directory, world.Workspace.Path))
            return line;
        var command = SentCommand.Parse(line);
        if (command.Verb is "CDUP" or "XCUP")
            return directory == world.Workspace.Path ? $"CWD {directory}" : line;
        var path = Workspace.PathIn(command);
        if (path.Length == 0 || (path[0] != '/' && UnixPath.IsWithin(UnixPath.Resolve(directory, path), world.Workspace.Path)))
            return line;
        var inside = UnixPath.Resolve(world.Workspace.Delocalize(directory[Root.Length..]), path);
        return line[..^path.Length] + (inside == UnixPath.Root ? world.Workspace.Path : Root + inside);
    }

    /// <summary>Turns the scratch directory's paths back into the transcript's, so that the two can be compared.</summary>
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
                WireText.Decode(listing.Bytes).Split('\n').Where(line => line.Length == 0 || world.Workspace.Owns(line)).Select(Delocalize)
            )
        );

    /// <summary>A 226 does not prove that an upload was stored, so what the transcript did not fetch again is fetched now.</summary>
    public async Task CheckUploadsAsync()
    {
        if (IsInPlace)
            return;
        foreach (var (path, upload) in _model.UncheckedUploads)
        {
            await world.LeaveAsync();
            var probe = await world.InspectorAsync();
            var download = await probe.TransferAsync($"RETR {path[1..]}", "I", limit: world.DownloadLimit);
            // An account may be allowed to store what it cannot fetch.
            if (!download.Reply.IsSuccess)
                continue;
            if (new DataComparison(transcript, upload, values).OfContent(download.Data.Bytes, "the server stored") is { } mismatch)
                throw mismatch;
        }
    }

    private string Delocalize(string text)
    {
        if (!IsInPlace && Root.Length > 0)
            text = text.Replace($"{Root}/", "/", StringComparison.Ordinal).Replace(Root, "/", StringComparison.Ordinal);
        return world.Workspace.Delocalize(text);
    }
}
