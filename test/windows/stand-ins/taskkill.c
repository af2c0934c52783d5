// Stands in for `taskkill /T /F /PID n…`. It notes its pids in %TASKKILL_LOG%, and fails if %TASKKILL_FAILS% is set.
#include <stdio.h>
#include <windows.h>
#include <tlhelp32.h>

static BOOL kill_tree(DWORD pid, HANDLE snapshot_of_all, BOOL with_children) {
  HANDLE process = OpenProcess(PROCESS_TERMINATE | SYNCHRONIZE, FALSE, pid);
  if (!process || WaitForSingleObject(process, 0) == WAIT_OBJECT_0) return FALSE;
  DWORD children[256], count = 0;
  PROCESSENTRY32 entry = {sizeof entry};
  for (BOOL more = Process32First(snapshot_of_all, &entry); more; more = Process32Next(snapshot_of_all, &entry)) {
    if (with_children && entry.th32ParentProcessID == pid && count < 256) children[count++] = entry.th32ProcessID;
  }
  TerminateProcess(process, 1);
  WaitForSingleObject(process, 5000);
  while (count > 0) kill_tree(children[--count], snapshot_of_all, TRUE);
  return TRUE;
}

int main(int argc, char **argv) {
  if (getenv("TASKKILL_FAILS")) return fputs("ERROR: Access is denied.\n", stderr), 1;
  FILE *log = getenv("TASKKILL_LOG") ? fopen(getenv("TASKKILL_LOG"), "a") : NULL;
  HANDLE snapshot = CreateToolhelp32Snapshot(TH32CS_SNAPPROCESS, 0);
  BOOL with_children = FALSE;
  int status = 0;
  for (int i = 1; i < argc; i++) {
    if (!strcmp(argv[i], "/T")) with_children = TRUE;
    if (strcmp(argv[i - 1], "/PID")) continue;
    if (log) fprintf(log, "%s\n", argv[i]);
    if (!kill_tree(atoi(argv[i]), snapshot, with_children)) status = 128;
  }
  return status;
}
