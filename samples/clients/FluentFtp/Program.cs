// FluentFtp.Client get|put|list|resume|all plain|tls HOST PORT USER PASSWORD PATH [FILE]: FluentFTP, for "conform check-client".
using System.Globalization;
using FluentFTP;

var (errand, path, file) = (args[0], args[6], args.ElementAtOrDefault(7));
using var ftp = new FtpClient(args[2], args[4], args[5], int.Parse(args[3], CultureInfo.InvariantCulture));
ftp.Config.EncryptionMode = args[1] == "tls" ? FtpEncryptionMode.Explicit : FtpEncryptionMode.None;
try
{
    ftp.Connect();
    var isDone = errand switch
    {
        "get" => ftp.DownloadFile(file, path) != FtpStatus.Failed,
        "put" => ftp.UploadFile(file, path) != FtpStatus.Failed,
        "resume" => ftp.DownloadFile(file, path, FtpLocalExists.Resume) != FtpStatus.Failed,
        "all" => ftp.DownloadDirectory(".", path).TrueForAll(result => !result.IsFailed),
        _ => Show(ftp.GetListing(path)),
    };
    ftp.Disconnect();
    return isDone ? 0 : 1;
}
catch (Exception error)
{
    Console.Error.WriteLine(error.GetBaseException().Message);
    return 1;
}

static bool Show(FtpListItem[] listing)
{
    Array.ForEach(listing, item => Console.WriteLine(item.Name));
    return true;
}
