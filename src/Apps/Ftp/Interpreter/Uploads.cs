using Conformance.Apps.Files;
using Conformance.Stack.Terminals;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>put and append.</summary>
internal static class Uploads
{
    public static Task PutAsync(Session ftp, CommandLine line) => RunAsync(ftp, line, StoreVerb(ftp));

    public static Task AppendAsync(Session ftp, CommandLine line) => RunAsync(ftp, line, "APPE");

    public static string StoreVerb(Session ftp) => ftp.Settings[Toggle.UniqueRemote] ? "STOU" : "STOR";

    /// <summary>For a local file whose remote name was left out. A path from a drive of Windows means nothing to a server.</summary>
    public static string RemoteNameOf(Session ftp, string local)
    {
        var startsAtDrive = ftp.Files.HasDrives && local is [_, ':', ..] or ['/', '/', ..];
        return ftp.Names.Apply(startsAtDrive ? local[(local.LastIndexOfAny(['/', ':']) + 1)..] : local);
    }

    public static async Task SendAsync(Session ftp, string verb, LocalName local, string remote, long offset)
    {
        // Before the server hears of it, so that a missing file replaces nothing.
        await using var file = local.Kind == LocalKind.File ? Open(ftp, local) : null;
        var length = file is { CanSeek: true } ? file.Length : (long?)null;
        if (offset > (length ?? 0))
            throw new IOException($"local: {local}: shorter than the restart point");
        if (ftp.Settings.IsElks)
            ftp.Say($"local: {local}, remote: {remote}");
        else if (file is not null)
            ftp.Report($"local: {local} remote: {remote}");

        var pipe = local.Kind == LocalKind.Command ? ftp.Process.Shell.Open(local.Text, ftp.Directory, feeds: false) : null;
        int status;
        try
        {
            // The unique name is in the replies.
            var shown = verb == "STOU" ? Shown.Always : Shown.IfVerbose;
            await ftp.Server.ShowingAsync(shown, async () =>
            {
                await MoveAsync(ftp, $"{verb} {remote}", offset, local, file ?? pipe?.Stream ?? ftp.Input, length);
                return true;
            });
        }
        finally
        {
            status = await EndAsync(pipe);
        }
        if (status != 0)
            throw new IOException($"{local}: exit status {status}");
    }

    private static async Task MoveAsync(Session ftp, string command, long offset, LocalName local, Stream source, long? length)
    {
        using var transfer = await Transfers.StartAsync(ftp, command, offset);
        using var meter = new Meter(ftp, local, "sent") { Total = length - transfer.Offset };
        if (transfer.Offset > 0)
            source.Position = transfer.Offset;
        var encoder = ftp.Server.Type == TransferType.Ascii ? new AsciiEncoder() : null;
        await Transfers.CompleteAsync(ftp, transfer, meter, () => transfer.SendAsync(source, encoder, meter.Add, ftp.Interrupt));
        meter.Report();
    }

    private static Task<int> EndAsync(ShellPipe? pipe)
    {
        pipe?.Stream.Dispose();
        return pipe?.Exit ?? Task.FromResult(0);
    }

    private static Task RunAsync(Session ftp, CommandLine line, string verb)
    {
        if (ftp.IsProxy)
            return ThirdParty.PutAsync(ftp, verb, line.Words[1], line.At(2));
        var (local, offset) = (LocalName.Typed(ftp, line.Words[1]), Transfers.TakeRestart(ftp));
        var remote = line.At(2)
            ?? (local.Kind == LocalKind.File ? RemoteNameOf(ftp, local.Text) : throw new CommandException($"{local} needs a remote name."));
        return SendAsync(ftp, verb, local, remote, verb == "STOR" ? offset : 0);
    }

    private static Stream Open(Session ftp, LocalName local) =>
        FileSystemExtensions.Naming($"local: {local}", () => ftp.Files.OpenRead(ftp.PathOf(local.Text)));
}
