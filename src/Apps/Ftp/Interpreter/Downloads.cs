using Conformance.Apps.Ftp.Client;
using Conformance.Apps.Programs;
using Conformance.Apps.Text;
using Conformance.Stack.Files;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>get and its relatives, and the listings.</summary>
internal static class Downloads
{
    private const int MaxListing = 16 << 20;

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

    /// <summary>Writes the listings of several names to one place. An empty name is the working directory.</summary>
    public static async Task ListAsync(Session ftp, string verb, IEnumerable<string> names, string? output)
    {
        var local = output is null ? LocalName.Standard : LocalName.Typed(ftp, output);
        // Somebody who means two remote names must not lose the local file that has the second.
        if (
            local.Kind == LocalKind.File
            && !ftp.Settings.IsElks
            && await new Confirmation(ftp).AskAsync("output to local-file:", local.Text) != true
        )
        {
            return;
        }

        await using var target = new LocalTarget(ftp, local, mayRename: false) { IsText = true };
        try
        {
            var listed = 0;
            foreach (var name in names)
                listed += await TryListAsync(ftp, name == "" ? verb : $"{verb} {name}", target, null) ? 1 : 0;
            if (listed == 0)
                return;
            await target.CommitAsync();
            if (ftp.Settings.IsElks && local.Kind == LocalKind.File)
                ftp.Say($"Listing saved in {local}");
        }
        catch (BrokenPipeException)
        {
            // The user has left the pager.
        }
        finally
        {
            await target.EndAsync();
        }
    }

    /// <summary>What NLST makes of a pattern, or null if the server refuses it.</summary>
    public static async Task<List<string>?> NamesAsync(Session ftp, string pattern, Shown shown)
    {
        using var listing = new MemoryStream();
        void Limit(int count) =>
            _ =
                listing.Length + count <= MaxListing
                    ? 0
                    : throw new LimitException($"the list of names is longer than {MaxListing >> 20} MiB");
        return await ftp.Server.ShowingAsync(shown, () => TryListAsync(ftp, pattern == "" ? "NLST" : $"NLST {pattern}", listing, Limit))
            ? [.. WireText.Decode(listing.ToArray()).Split('\n', StringSplitOptions.RemoveEmptyEntries)]
            : null;
    }

    /// <summary>The size depends on the type, which a listing may have changed.</summary>
    public static async Task<long?> SizeAsync(Session ftp, string remote, Shown shown)
    {
        await ftp.Server.UseAsync(ftp.Server.Type);
        return (await ftp.Server.SendAsync($"SIZE {remote}", shown)).Size;
    }

    private static LocalName LocalOf(Session ftp, CommandLine line) =>
        line.At(2) is { } word ? LocalName.Typed(ftp, word) : LocalName.For(ftp, line.Words[1]);

    // Many servers answer an empty directory with 450 or 550, so that does not fail a script.
    private static async Task<bool> TryListAsync(Session ftp, string command, Stream target, Action<int>? moved)
    {
        DataTransfer transfer;
        try
        {
            transfer = await ftp.Server.StartAsync(command, TransferType.Ascii);
        }
        catch (RefusalException refusal) when (refusal.Reply.Code is 450 or 550)
        {
            return false;
        }
        using (transfer)
        {
            await Transfers.CompleteAsync(ftp, transfer, null, () =>
                transfer.ReceiveAsync(target, new AsciiDecoder(), moved, ftp.Interrupt)
            );
        }

        return true;
    }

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
