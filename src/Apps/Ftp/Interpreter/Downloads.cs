using Conformance.Stack.Files;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>get and its relatives.</summary>
internal static class Downloads
{
    public static Task GetAsync(Session ftp, CommandLine line) =>
        ftp.IsProxy
            ? ThirdParty.GetAsync(ftp, line.Words[1], line.At(2))
            : FetchAsync(ftp, line.Words[1], LocalOf(ftp, line), Transfers.TakeRestart(ftp));

    public static async Task RegetAsync(Session ftp, CommandLine line)
    {
        var (remote, local) = (line.Words[1], LocalOf(ftp, line));
        var have = local.Kind == LocalKind.File ? ftp.Files.Find(ftp.PathOf(local.Text))?.Length : null;
        if (have is null && ftp.Settings.Dialect == Dialect.Netkit)
            throw new IOException($"local: {local}: No such file or directory");
        var isLonger = have > 0 && have > await SizeAsync(ftp, remote, Shown.Never);
        await FetchAsync(ftp, remote, local, isLonger ? 0 : have ?? 0);
    }

    public static async Task NewerAsync(Session ftp, CommandLine line)
    {
        var (remote, local) = (line.Words[1], LocalOf(ftp, line));
        if (local.Kind == LocalKind.File && ftp.Files.Find(ftp.PathOf(local.Text)) is { } file)
        {
            var time = (await ftp.Server.SendAsync($"MDTM {remote}", Shown.IfFailed)).Time
                ?? throw new CommandException($"Cannot tell when {remote} was modified.");
            if (time <= file.Modified)
            {
                ftp.Say($"Local file \"{local}\" is newer than remote file \"{remote}\".");
                return;
            }
        }
        await FetchAsync(ftp, remote, local, 0);
    }

    public static Task PageAsync(Session ftp, CommandLine line) =>
        FetchAsync(
            ftp,
            line.Words[1],
            new LocalName(LocalKind.Command, ftp.Process.Variable("PAGER") is { Length: > 0 } pager ? pager : "more"),
            0
        );

    public static async Task FetchAsync(Session ftp, string remote, LocalName local, long offset)
    {
        var (server, isText) = (ftp.Server, ftp.Server.Type == TransferType.Ascii);
        await using var target = new LocalTarget(ftp, local, mayRename: offset == 0) { IsText = isText };
        if (offset > 0 && local.Kind == LocalKind.File && offset > (ftp.Files.Find(ftp.PathOf(local.Text))?.Length ?? 0))
            throw new IOException($"local: {local}: shorter than the restart point");
        if (ftp.Settings.IsElks)
            ftp.Say($"remote: {remote}, local: {target.Name}");
        else if (local.Kind == LocalKind.File)
            ftp.Report($"local: {target.Name} remote: {remote}");
        var size = Meter.HasBar(ftp, local) ? await SizeAsync(ftp, remote, Shown.Never) : null;
        try
        {
            using var transfer = await Transfers.StartAsync(ftp, $"RETR {remote}", offset);
            using var meter = new Meter(ftp, local, "received") { Total = size - transfer.Offset };
            target.Offset = transfer.Offset;
            var decoder = isText && ftp.Settings[Toggle.CarriageReturns] ? new AsciiDecoder() : null;
            await Transfers.CompleteAsync(ftp, transfer, meter, () => transfer.ReceiveAsync(target, decoder, meter.Add, ftp.Interrupt));
            await target.CommitAsync();
            meter.Report();
        }
        catch (BrokenPipeException)
        {
            // The user has left the pager.
        }
        finally
        {
            await target.EndAsync();
        }
        if (
            local.Kind == LocalKind.File
            && ftp.Settings[Toggle.Preserve]
            && (await server.SendAsync($"MDTM {remote}", Shown.Never)).Time is { } time
        )
        {
            Preserve(ftp, target.Name, time);
        }
    }

    /// <summary>The size depends on the type, which a listing may have changed.</summary>
    public static async Task<long?> SizeAsync(Session ftp, string remote, Shown shown)
    {
        await ftp.Server.UseAsync(ftp.Server.Type);
        return (await ftp.Server.SendAsync($"SIZE {remote}", shown)).Size;
    }

    private static LocalName LocalOf(Session ftp, CommandLine line) =>
        line.At(2) is { } word ? LocalName.Typed(ftp, word) : LocalName.For(ftp, line.Words[1]);

    private static void Preserve(Session ftp, LocalName local, DateTimeOffset time)
    {
        try
        {
            // A device is not ours to date.
            if (!UnixPath.IsWithin(ftp.PathOf(local.Text), "/dev"))
                ftp.Files.SetModified(ftp.PathOf(local.Text), time);
        }
        catch (FileSystemException error)
        {
            ftp.Process.Complain($"ftp: cannot set the time of {local}: {error.Message}");
        }
    }
}
